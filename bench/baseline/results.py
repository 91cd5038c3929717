"""Reads what fissure wrote, which a baseline must reproduce."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from rocks import Array


class Outcome(NamedTuple):
    """A baseline's CPU time, and how far it is from fissure's answer."""

    seconds: float
    difference: float
    tolerance: float
    measure: str
    flat: float = 0  # the time of a grid when models share no arithmetic


def table(path: Path) -> Array:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None,
                         encoding="utf-8", deletechars="")


def marginal(folder: Path, name: str) -> Array:
    return table(folder / "out" / "marginals" / f"{name}.csv")


def observed(folder: Path, name: str) -> Array:
    rows = table(folder / "out" / "predictions.csv")
    return rows[rows["observable"] == name]
