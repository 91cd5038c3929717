"""Orthorhombic rocks in closed form. Every argument broadcasts."""

from typing import Any, NamedTuple

import numpy as np

Array = Any  # a number, or an array of any shape


class Rock(NamedTuple):
    """Moduli in Pa, with x1 normal to the first set, and density."""

    c11: Array
    c22: Array
    c33: Array
    c12: Array
    c13: Array
    c23: Array
    c44: Array
    c55: Array
    c66: Array
    rho: Array


def isotropic(vp: Array, vs: Array, rho: Array) -> Rock:
    m, mu = rho * vp * vp, rho * vs * vs
    lame = m - 2 * mu
    return Rock(m, m, m, lame, lame, lame, mu, mu, mu, rho)


def vti(vp: Array, vs: Array, rho: Array,
        epsilon: Array, gamma: Array, delta: Array) -> Rock:
    c33, c44 = rho * vp * vp, rho * vs * vs
    c11, c66 = c33 * (1 + 2 * epsilon), c44 * (1 + 2 * gamma)
    c13 = np.sqrt((c33 - c44) * (c33 * (1 + 2 * delta) - c44)) - c44
    return Rock(c11, c11, c33, c11 - 2 * c66, c13, c13, c44, c44, c66, rho)


def penny(h: Rock, density: Array, fluid: Array) -> tuple[Array, ...]:
    """Normal, vertical and horizontal compliances of cracks."""
    return (
        density * (1 - fluid) * (4 / 3 * h.c11 / (h.c66 * (h.c11 - h.c66))),
        density * (16 / 3 * h.c33 / (h.c44 * (3 * h.c33 - 2 * h.c44))),
        density * (16 / 3 * h.c11 / (h.c66 * (3 * h.c11 - 2 * h.c66))),
    )


def weakness(h: Rock, normal: Array, shear: Array) -> tuple[Array, ...]:
    """The same compliances, from weaknesses."""
    ratio = shear / (1 - shear)
    return normal / (1 - normal) / h.c11, ratio / h.c44, ratio / h.c66


def fractured(c: Rock, slip: tuple[Array, ...]) -> Rock:
    """Adds a set normal to x1. No matrix needs inverting."""
    normal, vertical, horizontal = slip
    kept = 1 / (1 + normal * c.c11)
    c12, c13 = c.c12 * kept, c.c13 * kept
    loss = normal * c12
    return Rock(
        c.c11 * kept, c.c22 - loss * c.c12, c.c33 - normal * c13 * c.c13,
        c12, c13, c.c23 - loss * c.c13,
        c.c44, 1 / (1 / c.c55 + vertical), 1 / (1 / c.c66 + horizontal), c.rho)


def swapped(c: Rock) -> Rock:
    """Exchanges x1 and x2."""
    return Rock(c.c22, c.c11, c.c33, c.c12, c.c23, c.c13,
                c.c55, c.c44, c.c66, c.rho)


def orthogonal(host: Rock, first: tuple[Array, ...],
               second: tuple[Array, ...]) -> Rock:
    return swapped(fractured(swapped(fractured(host, first)), second))


def delta(p: Array, s: Array, off: Array) -> Array:
    """Thomsen's delta from the moduli of one plane."""
    return (off + (2 * s - p)) * (off + p) / (2 * p * (p - s))


def reflection(upper: Rock, c: Rock) -> tuple[Array, ...]:
    """The weak-contrast PP coefficient under an isotropic rock.

    It comes as the weights of 1, s, s cos 2a, t, t cos 2a and t cos 4a,
    for the azimuth a from x1, s = sin²(incidence) and t = s tan²(incidence).
    """
    def contrast(above: Array, below: Array) -> Array:
        return 2 * (below - above) / (below + above)

    shear, over = (c.c44 + c.c55) / 2, 1 / c.c33
    vp1, vp2 = np.sqrt(upper.c33 / upper.rho), np.sqrt(c.c33 / c.rho)
    vs1, vs2 = np.sqrt(upper.c44 / upper.rho), np.sqrt(shear / c.rho)
    k, speed = ((vs1 + vs2) / (vp1 + vp2)) ** 2, contrast(vp1, vp2) / 2
    dx, dy = (c.c13 + 2 * c.c55) * over - 1, (c.c23 + 2 * c.c44) * over - 1
    ex, ey = (c.c11 * over - 1) / 2, (c.c22 * over - 1) / 2
    dz = (c.c12 + 2 * c.c66) * over - 1
    return (
        contrast(upper.rho * vp1, c.rho * vp2) / 2,
        speed - 2 * k * contrast(upper.c44, shear) + (dx + dy) / 4,
        (dx - dy) / 4 - k * (c.c55 - c.c44) / shear,
        speed + (3 * (ex + ey) + dz) / 16,
        (ex - ey) / 4,
        (ex + ey - dz) / 16,
    )
