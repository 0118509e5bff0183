"""Recommendation ITU-R BO.1293-2, Annex 3: how root-raised-cosine carriers reject each other."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import require_range
from geokit.interference.budget import to_decibels, to_power

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


@dataclass(frozen=True, kw_only=True)
class Carrier:
    """`side_lobes_db` are the levels of those that an amplifier regrows, after any filter."""

    symbol_rate_mbaud: ArrayLike
    roll_off: float
    side_lobes_db: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        require_range("roll_off", self.roll_off, 0, 1)


def received_share(wanted: Carrier, interferer: Carrier, offset_mhz: ArrayLike) -> Floats:
    """P₀ + P₁ + P₂: the share of the interferer's power that passes the wanted carrier's filter."""
    share = _overlap(wanted, interferer, np.abs(offset_mhz))
    for order, level_db in enumerate(interferer.side_lobes_db, start=1):
        lobe_mhz = np.abs(offset_mhz) - order * np.asarray(interferer.symbol_rate_mbaud, float)
        share = share + to_power(level_db) * _overlap(wanted, interferer, lobe_mhz)
    return share


def relative_interference_db(wanted: Carrier, interferer: Carrier, offset_mhz: ArrayLike) -> Floats:
    """I(Δf), against the wanted carrier's own power after its filter."""
    return to_decibels(received_share(wanted, interferer, offset_mhz) / (1 - wanted.roll_off / 4))


def _overlap(wanted: Carrier, interferer: Carrier, offset_mhz: Floats) -> Floats:
    """The integral of which §3 is the closed form. Between the filters' corners it is smooth."""
    own, other, offset = (
        np.asarray(each, float)[..., None]
        for each in np.broadcast_arrays(
            wanted.symbol_rate_mbaud, interferer.symbol_rate_mbaud, offset_mhz
        )
    )
    corners = [
        centre + rate / 2 * np.array([-1 - roll, -1 + roll, 1 - roll, 1 + roll])
        for centre, rate, roll in ((0, own, wanted.roll_off), (offset, other, interferer.roll_off))
    ]
    edges = np.sort(np.concatenate(corners, axis=-1))
    half, total = np.diff(edges) / 2, np.zeros(own.shape[:-1])
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        f = edges[..., :-1] + half * (1 + node)
        both = _filter(f / own, wanted.roll_off) * _filter(
            (f - offset) / other, interferer.roll_off
        )
        total += weight * (half * both).sum(axis=-1)
    return total / other[..., 0]


def _filter(offset: Floats, roll_off: float) -> Floats:
    """A power response, at offsets in symbol rates."""
    edge = np.clip((2 * np.abs(offset) - 1) / max(roll_off, 1e-12), -1, 1)
    return 0.5 * (1 - np.sin(np.pi / 2 * edge))
