"""Forward Monte Carlo and the Bayesian map, in chunks that fit the cache."""

import itertools
import json
import time
from pathlib import Path

import numpy as np

import rocks
from results import Outcome, table
from rocks import Array

CHUNK = 16_384
NAMES = ("overburden.vp host.vp host.vs host.rho cracks.density cracks.fluid "
         "near_stack far_stack anisotropy").split()
PARAMETERS, DENSITY = 6, 4


def draw(rng: np.random.Generator, n: int) -> list[Array]:
    """Draws the parameters, and adds the three attributes."""
    above, vp, vs, rho = (rng.normal(mean, sd, n) for mean, sd in (
        (4000, 100), (5200, 120), (2800, 70), (2600, 30)))
    density, fluid = rng.uniform(0.02, 0.12, n), rng.uniform(0, 0.5, n)
    host = rocks.isotropic(vp, vs, rho)
    r = rocks.reflection(
        rocks.isotropic(above, 2200, 2400),
        rocks.fractured(host, rocks.penny(host, density, fluid)))
    s = np.sin(np.radians(40)) ** 2
    t = s * s / (1 - s)
    a, b = np.abs(r[2] * s + r[4] * t), np.abs(r[5] * (4 * t))
    spread = np.where(b > a, (a + b) ** 2 / (2 * b), 2 * a)
    return [above, vp, vs, rho, density, fluid,
            r[0], r[0] + r[1] * s + r[3] * t, spread]


def forward(folder: Path) -> Outcome:
    """Keeps what fissure does: moments, 1,024 bins for each quantity, and
    64 by 64 bins for each pair that holds an attribute."""
    summary = json.loads((folder / "out" / "summary.json").read_text())
    start, rng = time.process_time(), np.random.Generator(np.random.SFC64(1))
    pilot = np.array(draw(rng, 10_000))
    centre, low = pilot.mean(1), pilot.min(1)
    scale, count = 1024 / (pilot.max(1) - low), len(NAMES)
    pairs = [p for p in itertools.combinations(range(count), 2)
             if p[1] >= PARAMETERS]
    fine, joint = np.zeros((count, 1024)), np.zeros((len(pairs), 64 * 64))
    sums, products = np.zeros(count), np.zeros((count, count))
    chunks, dense = summary["models"] // CHUNK, 0
    for _ in range(chunks):
        x = np.array(draw(rng, CHUNK))
        dense += np.count_nonzero(x[DENSITY] > 0.09)
        x -= centre[:, None]
        sums += x.sum(1)
        products += x @ x.T
        x += (centre - low)[:, None]
        x *= scale[:, None]
        bins = np.clip(x, 0, 1023, out=x).astype(np.intp)
        for i in range(count):
            fine[i] += np.bincount(bins[i], minlength=1024)
        bins >>= 4
        rows = bins[PARAMETERS:] << 6
        for k, (i, j) in enumerate(pairs):
            cells = rows[j - PARAMETERS] + bins[i]
            joint[k] += np.bincount(cells, minlength=64 * 64)
    n = chunks * CHUNK
    mean = sums / n
    std = np.sqrt(products.diagonal() / n - mean * mean)
    seconds = (time.process_time() - start) * summary["models"] / n

    theirs = [summary["parameters"][name] for name in NAMES]
    off = [(mean + centre - [p["mean"] for p in theirs]) / std,
           [p["std"] for p in theirs] / std - 1,
           [(dense / n - summary["probabilities"]["dense"]) / 0.46]]
    errors = np.abs(np.concatenate(off)).max() / np.sqrt(2 / n)
    return Outcome(seconds, errors, 5, "standard errors of the moments")


def bayesian_map(folder: Path) -> Outcome:
    """Weighs one set of rocks at each location, under its own errors.

    The exponent is one matrix product. The rocks are as few as keep the mean
    density within about 0.0005 of the truth.
    """
    data, samples = table(folder / "map.csv"), 1 << 16
    start, rng = time.process_time(), np.random.Generator(np.random.SFC64(1))
    x = draw(rng, samples)
    names, density = ("near", "far", "azimuthal"), x[DENSITY]
    a, b, c = (v - v.mean() for v in x[PARAMETERS:])
    powers = np.array([a * a, b * b, c * c, a * b, a, b, c, np.ones(samples)])
    u, v, w = (data[n] - v.mean() for n, v in zip(names, x[PARAMETERS:]))
    p, q, r = (1 / data[n + "_error"] for n in names)
    pp, qq, pq, rr = p * p / 0.75, q * q / 0.75, -0.5 * p * q / 0.75, r * r
    weights = -0.5 * np.column_stack([
        pp, qq, rr, 2 * pq, -2 * (pp * u + pq * v), -2 * (qq * v + pq * u),
        -2 * rr * w, pp * u * u + qq * v * v + 2 * pq * u * v + rr * w * w])
    wanted = np.array([powers[7], density, density**2, density > 0.09]).T
    moments = np.zeros((len(data), 4))
    for tile, want in zip(np.split(powers, 32, 1), np.split(wanted, 32)):
        tile, want = tile.copy(), want.copy()
        for first in range(0, len(data), 32):
            exponent = weights[first:first + 32] @ tile
            moments[first:first + 32] += np.exp(exponent, out=exponent) @ want
    mean = moments[:, 1] / moments[:, 0]
    seconds = time.process_time() - start

    groups = table(folder / "out" / "groups.csv")
    theirs = groups[np.lexsort((groups["x"], groups["y"]))]
    off = np.sqrt(np.mean((mean - theirs["cracks.density.mean"]) ** 2))
    return Outcome(seconds, off, 0.001, "mean density (rms)")
