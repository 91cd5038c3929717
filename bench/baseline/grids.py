"""Grid searches, reduced to 1-D and 2-D marginals and profiles.

A chunk of the grid is a matrix that fits in the cache. Some parameters vary
down it and others across it, so that broadcasting computes what they share
once, and every loop inside NumPy is long.
"""

import itertools
import math
import time
from pathlib import Path
from typing import Callable

import numpy as np

import rocks
from results import Outcome, marginal, observed
from rocks import Array

Misfit = Callable[[dict[str, Array]], Array]
CHUNK = 40_000


class Margins:
    """A value of every model, reduced onto each pair of axes."""

    def __init__(self, reducer: Array, empty: float, outer: list[int],
                 down: list[int], across: list[int]) -> None:
        self.reducer, self.shapes = reducer, (outer, down, across)
        rows, columns = math.prod(down), math.prod(across)
        self.parts = [np.full(shape, empty) for shape in (
            (rows, columns), (*outer, rows), (*outer, columns))]

    def add(self, at: tuple[int, ...], rows: slice, values: Array) -> None:
        inner, down, across = self.parts
        self.reducer(inner[rows], values, out=inner[rows])
        down[at][rows] = self.reducer.reduce(values, axis=1)
        self.reducer(across[at], self.reducer.reduce(values), out=across[at])

    def pairs(self) -> dict[tuple[int, int], Array]:
        sizes = [n for shape in self.shapes for n in shape]
        count = itertools.count()
        outer, down, across = ([next(count) for _ in s] for s in self.shapes)
        pairs = {}
        for part, axes in zip(
                self.parts, (down + across, outer + down, outer + across)):
            part = part.reshape([sizes[k] for k in axes])
            for pair in itertools.combinations(axes, 2):
                if pair not in pairs:
                    rest = [i for i, k in enumerate(axes) if k not in pair]
                    pairs[pair] = self.reducer.reduce(part, tuple(rest))
        return pairs


def search(folder: Path, misfit: Misfit, outer: list[str], down: list[str],
           across: list[str], chunk: int = CHUNK) -> Outcome:
    names = outer + down + across
    theirs = {name: marginal(folder, name) for name in names}
    axes = {name: theirs[name]["value"].astype(float) for name in names}
    start = time.process_time()

    def mesh(group: list[str]) -> dict[str, Array]:
        grids = np.meshgrid(*(axes[n] for n in group), indexing="ij")
        return {n: g.ravel() for n, g in zip(group, grids)}

    shapes = [[len(axes[n]) for n in g] for g in (outer, down, across)]
    weights = Margins(np.add, 0.0, *shapes)
    profiles = Margins(np.minimum, np.inf, *shapes)
    columns, values = mesh(down), mesh(across)
    step, shift = max(1, chunk // math.prod(shapes[2])), np.inf
    for at in np.ndindex(*shapes[0]):
        values.update({n: axes[n][i] for n, i in zip(outer, at)})
        for first in range(0, math.prod(shapes[1]), step):
            rows = slice(first, first + step)
            values.update({n: c[rows, None] for n, c in columns.items()})
            score = misfit(values)
            profiles.add(at, rows, score)
            least = profiles.parts[1][at][rows].min()
            if least < shift - 100:
                for part in weights.parts:
                    part *= np.exp(least - shift)
                shift = least
            if least < shift + 700:
                np.subtract(shift, score, out=score)
                np.maximum(score, -700, out=score)  # subnormals are slow
                weights.add(at, rows, np.exp(score, out=score))
    profiles.pairs()
    pairs = weights.pairs()
    singles = [pairs[0, 1].sum(1)]
    singles += [pairs[0, k].sum(0) for k in range(1, len(names))]
    seconds = time.process_time() - start
    difference = max(np.abs(p / p.sum() - theirs[n]["probability"]).max()
                     for n, p in zip(names, singles))

    # Some rows again, with a flat array of each parameter.
    values.update({n: c[:step, None] for n, c in columns.items()})
    expected = misfit(values)
    flat = {n: np.broadcast_to(v, expected.shape).copy()
            for n, v in values.items()}
    flat_seconds = np.inf
    for _ in range(20):
        start = time.process_time()
        score = misfit(flat)
        profiles.add(at, slice(step), score)
        weights.add(at, slice(step), np.exp(score.min() - score))
        flat_seconds = min(flat_seconds, time.process_time() - start)
    np.testing.assert_allclose(score, expected, rtol=1e-6)
    flat_seconds *= math.prod(map(len, axes.values())) / score.size
    return Outcome(seconds, difference, 1e-7, "marginal probabilities",
                   flat_seconds)


def turn(strike: Array) -> Array:
    """The azimuth of x1, in radians."""
    return np.radians(strike - 90)


def splitting(folder: Path) -> Outcome:
    """Solves each Christoffel matrix by the closed form of its cubic."""
    fast, dvs = observed(folder, "fast"), observed(folder, "dvs")

    def misfit(v: dict[str, Array]) -> Array:
        # Speeds are in km/s, and the rays run along a new last axis.
        host = rocks.vti(4.5, 2.6, 1, 0.1, v["host.gamma"], v["host.delta"])
        slip = rocks.penny(host, v["cracks.density"], 0)
        c = rocks.Rock(*(np.asarray(x)[..., None]
                         for x in rocks.fractured(host, slip)))
        strike = np.asarray(v["cracks.strike"])[..., None]
        a = np.radians(fast["azimuth"]) - turn(strike)
        i = np.radians(fast["inclination"])
        ca, sa, ci, si = np.cos(a), np.sin(a), np.cos(i), np.sin(i)
        x, y, z = ci * ca, ci * sa, -si
        g11 = c.c11 * (x * x) + c.c66 * (y * y) + c.c55 * (z * z)
        g22 = c.c66 * (x * x) + c.c22 * (y * y) + c.c44 * (z * z)
        g33 = c.c55 * (x * x) + c.c44 * (y * y) + c.c33 * (z * z)
        g12, g13 = (c.c12 + c.c66) * (x * y), (c.c13 + c.c55) * (x * z)
        g23, mean = (c.c23 + c.c44) * (y * z), (g11 + g22 + g33) / 3
        g11, g22, g33 = g11 - mean, g22 - mean, g33 - mean
        p = (g11**2 + g22**2 + g33**2) / 6 + (g12**2 + g13**2 + g23**2) / 3
        q = (g11 * (g22 * g33 - g23**2) - g12 * (g12 * g33 - 2 * g13 * g23)
             - g22 * g13**2) / 2
        radius = np.sqrt(p)
        angle = np.arccos(np.clip(q / (p * radius), -1, 1)) / 3
        s1 = 2 * radius * np.cos(angle - 2 * np.pi / 3)
        s2 = 2 * radius * np.cos(angle + 2 * np.pi / 3)
        v1, v2 = np.sqrt(s1 + mean), np.sqrt(s2 + mean)
        g11, g22 = g11 - s1, g22 - s1
        u1, u2 = g12 * g23 - g13 * g22, g13 * g12 - g11 * g23
        up = u1 * (-si * ca) + u2 * (-si * sa) - (g11 * g22 - g12**2) * ci
        off = np.arctan2(u2 * ca - u1 * sa, up) - np.radians(fast["observed"])
        off -= np.pi * np.rint(off / np.pi)
        miss = 200 * (v1 - v2) / (v1 + v2) - dvs["observed"]
        # The paper's convention for a rock with no fast direction.
        off[v1 - v2 < 1e-8 * v1] = np.radians(np.sqrt(2700))
        return len(i) / 2 * np.log(np.einsum("...r,...r", off, off)
                                   * np.einsum("...r,...r", miss, miss))

    outcome = search(folder, misfit, ["cracks.strike", "host.delta"],
                     ["host.gamma"], ["cracks.density"], CHUNK // 400)
    return outcome._replace(tolerance=1e-5)  # the cubic loses half its digits


def stiffness(folder: Path) -> Outcome:
    names = "epsilon1 epsilon2 delta1 delta2 delta3 gamma1 gamma2".split()
    data = [observed(folder, name)[0] for name in names]

    def misfit(v: dict[str, Array]) -> Array:
        host = rocks.vti(4000, 2000, 2400, v["host.epsilon"],
                         v["host.gamma"], v["host.delta"])
        c = rocks.orthogonal(
            host,
            rocks.weakness(host, v["set1.normal"], v["set1.tangential"]),
            rocks.weakness(host, v["set2.normal"], v["set2.tangential"]))
        e1, e2, d1, d2, d3, g1, g2 = (
            (x - row["observed"]) ** 2 for row, x in zip(data, (
                (c.c22 / c.c33 - 1) / 2, (c.c11 / c.c33 - 1) / 2,
                rocks.delta(c.c33, c.c44, c.c23),
                rocks.delta(c.c33, c.c55, c.c13),
                rocks.delta(c.c11, c.c66, c.c12),
                (c.c66 / c.c55 - 1) / 2, (c.c66 / c.c44 - 1) / 2)))
        total = d1 + d2 + d3 + (e1 + e2) + (g1 + g2)
        return total * (0.5 / data[0]["error"] ** 2)

    return search(folder, misfit, ["host.gamma", "host.epsilon"],
                  ["set1.tangential", "set2.tangential"],
                  ["host.delta", "set1.normal", "set2.normal"])


def remembered(build: Callable[..., Array]) -> Callable[..., Array]:
    """Keeps the rocks of one chunk for the next, if only the strike moved."""
    last: list[Array] = [None, None]

    def rock(key: Array, v: dict[str, Array]) -> Array:
        if np.ndim(key[0]):
            return build(v)
        if key != last[0]:
            last[:] = key, build(v)
        return last[1]

    return rock


def reflectivity(folder: Path) -> Outcome:
    """Reduces the picks to a triangular system of ten equations."""
    picks = observed(folder, "amplitude")
    a, i = np.radians(picks["azimuth"]), np.radians(picks["incidence"])
    s, t = np.sin(i) ** 2, (np.sin(i) * np.tan(i)) ** 2
    system = np.linalg.qr(np.column_stack([
        np.ones_like(s), s, t, s * np.cos(2 * a), s * np.sin(2 * a),
        t * np.cos(2 * a), t * np.sin(2 * a), t * np.cos(4 * a),
        t * np.sin(4 * a), -picks["observed"]]), "r")

    @remembered
    def rock(v: dict[str, Array]) -> Array:
        host = rocks.isotropic(v["host.vp"], v["host.vs"], 2500)
        slip = rocks.penny(host, v["cracks.density"], v["cracks.fluid"])
        return rocks.reflection(rocks.isotropic(4000, 2200, 2400),
                                rocks.fractured(host, slip))

    def misfit(v: dict[str, Array]) -> Array:
        r, angle = rock((v["host.vp"], v["host.vs"]), v), v["cracks.strike"]
        features = np.empty((10, *np.broadcast(angle, r[0]).shape))
        features[0], features[1], features[2] = r[0], r[1], r[3]
        features[9] = 1
        cos, sin = np.cos(2 * turn(angle)), np.sin(2 * turn(angle))
        twice = 2 * cos * cos - 1, 2 * sin * cos
        for k, x, wave in zip(range(3, 9), (2, 2, 4, 4, 5, 5),
                              (cos, sin, cos, sin, *twice)):
            np.multiply(r[x], wave, out=features[k])
        residuals = system @ features.reshape(10, -1)
        total = np.einsum("kn,kn->n", residuals, residuals)
        return (len(s) / 2 * np.log(total)).reshape(features.shape[1:])

    return search(folder, misfit, ["host.vp", "host.vs"], ["cracks.strike"],
                  ["cracks.density", "cracks.fluid"], CHUNK // 4)


def nmo(folder: Path) -> Outcome:
    """Compares each ellipse with the measured one, in that one's axes."""
    picks = list(zip(*(observed(folder, name)
                       for name in ("v_fast", "v_slow", "azimuth"))))

    @remembered
    def rock(v: dict[str, Array]) -> Array:
        host = rocks.isotropic(v["host.vp"], v["host.vs"], 1)
        c = rocks.orthogonal(
            host, rocks.penny(host, v["set1.density"], v["set1.fluid"]),
            rocks.penny(host, v["set2.density"], v["set1.fluid"]))
        x = (c.c13 + c.c55) ** 2 / (c.c33 - c.c55)
        y = (c.c23 + c.c44) ** 2 / (c.c33 - c.c44)
        # The first set is the denser, so S1 is polarised along x2.
        ellipses = ((c.c55 + x, c.c44 + y), (c.c66, c.c22 - y),
                    (c.c11 - x, c.c66))
        return [((xx + yy) / 2, (xx - yy) / 2) for xx, yy in ellipses]

    def misfit(v: dict[str, Array]) -> Array:
        key, total = (v["host.vp"], v["host.vs"]), 0
        angle = 2 * turn(v["set1.strike"])
        c, s = np.cos(angle), np.sin(angle)
        for (fast, slow, azimuth), (mean, half) in zip(picks, rock(key, v)):
            vf, vs = fast["observed"], slow["observed"]
            a, b = 2 * vf * fast["error"], 2 * vs * slow["error"]
            angle = 2 * np.radians(azimuth["observed"])
            cos = c * np.cos(angle) + s * np.sin(angle)
            sin = s * np.cos(angle) - c * np.sin(angle)
            total += (half * (cos / a) + (mean - vf * vf) / a) ** 2
            total += (half * (cos / b) + (vs * vs - mean) / b) ** 2
            total += (half * (sin * 2 / np.hypot(a, b))) ** 2
        return total / 2

    return search(folder, misfit, ["host.vp", "host.vs"], ["set1.strike"],
                  ["set1.density", "set1.fluid", "set2.density"])
