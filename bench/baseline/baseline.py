"""Repeats a finished benchmark study in NumPy, and checks the answer.

Usage: baseline.py KIND FOLDER, where FOLDER/out holds fissure's results.
It prints its CPU time as JSON. Starting Python and reading files do not count.
"""

import json
import sys
from pathlib import Path

import numpy as np

import grids
import sampling

KINDS = {
    "splitting": grids.splitting,
    "stiffness": grids.stiffness,
    "reflectivity": grids.reflectivity,
    "nmo": grids.nmo,
    "forward": sampling.forward,
    "map": sampling.bayesian_map,
}


def main(kind: str, folder: str) -> None:
    outcome = KINDS[kind](Path(folder))
    agreement = f"{outcome.difference:.2g} in {outcome.measure}"
    if not outcome.difference <= outcome.tolerance:
        sys.exit(f"NumPy and fissure differ by {agreement}")
    print(json.dumps({"seconds": outcome.seconds, "agreement": agreement,
                      "flat": outcome.flat, "version": np.__version__}))


if __name__ == "__main__":
    main(*sys.argv[1:])
