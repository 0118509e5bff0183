"""The satellites' tracks across one site's sky, cut into short arcs that all pointings share."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Booleans, Floats, Integers
from geokit.interference.budget import to_power
from geokit.interference.epfd import Emission, Receiver, off_nadir_deg
from geokit.orbits import Constellation

# The most that an arc's ends may be from its middle.
HALF_ARC_RAD = math.radians(1.0)
# A cubic through positions and velocities this far apart is within a metre of a low orbit.
_KNOT_S = 50.0
# The most that a satellite can rise between two knots and fall again: g t² / 8, and some more.
_HOP_KM = 5.0
_EIRP_CHANGE_DB = 1.0
_SHORTEST_S = 0.02
_STATES_AT_ONCE = 100_000


@dataclass(frozen=True)
class Arcs:
    """Short arcs of the satellites' tracks, each given at its start, its middle and its end.

    Attributes:
        offset_km: East, north and up from the site, of shape (arcs, 3, 3).
        eirp_w: Towards the site, of shape (arcs, 3).
        half_rad: How far across the sky the further end is from the middle.
    """

    offset_km: Floats
    eirp_w: Floats
    duration_s: Floats
    half_rad: Floats


def arcs_in_view(
    satellites: Constellation,
    eirp: Emission,
    site: Receiver,
    start_s: float,
    duration_s: float,
    horizon_deg: Floats | None = None,
) -> Iterator[Arcs]:
    """All that is above the horizon, in lots of a bounded size.

    The horizon is given at even azimuths from north. By default, it is the horizontal.
    """
    # From a mountain, satellites are seen below the horizontal.
    dip = 0.0 if horizon_deg is None else math.sin(math.radians(max(-horizon_deg.min(), 0)))
    steps = math.ceil(duration_s / _KNOT_S)
    knots_s, step_s = start_s + np.linspace(0, duration_s, steps + 1), duration_s / steps
    at_once = max(1, _STATES_AT_ONCE // len(satellites))
    # Its rows are the Earth-fixed axes as east, north and up.
    axes = site.earth.local(np.eye(3), latitude=site.latitude, longitude=site.longitude)
    site_km = np.einsum("i,ij", site.position_km, axes)
    for first in range(0, steps, at_once):
        state = satellites.state(knots_s[first : first + at_once + 1])
        up_km = np.einsum("...i,i", state.position_km, axes[:, 2]) - site_km[2]
        if dip:
            up_km += dip * np.linalg.norm(state.position_km - site.position_km, axis=-1)
        knot, satellite = np.nonzero(np.maximum(up_km[:-1], up_km[1:]) > -_HOP_KM)
        ends = np.array([knot, knot + 1]), satellite
        start, end = np.einsum("...i,ij", state.position_km[ends], axes) - site_km
        leaving, arriving = np.einsum("...i,ij", state.velocity_km_per_s[ends], axes) * step_s
        bend = 3 * (end - start) - 2 * leaving - arriving
        cubics = np.array([start, leaving, bend, end - start - leaving - bend])
        yield _cut(cubics, step_s, eirp, site_km, horizon_deg, dip)


def _cut(
    cubics: Floats,
    step_s: float,
    eirp: Emission,
    site_km: Floats,
    horizon_deg: Floats | None,
    dip: float,
) -> Arcs:
    """Halve each piece of track until its direction and its e.i.r.p. change little, and it does
    not cross the terrain's horizon."""
    # Added up along the table, so that a narrow lobe between two samples still counts.
    changes_db = np.r_[0, np.abs(np.diff(eirp.eirp_db)).cumsum()]
    piece, shares = _above_horizon(cubics, dip)
    finished = []
    while True:
        first, last = shares
        shares = np.array([first, (first + last) / 2, last])
        offset_km = _along(cubics[:, piece], shares)
        unit = offset_km / np.linalg.norm(offset_km, axis=-1, keepdims=True)
        half_rad = np.linalg.norm(np.diff(unit, axis=0), axis=-1).max(axis=0)
        nadir_deg = off_nadir_deg(offset_km + site_km, site_km)
        change_db = np.ptp(np.interp(nadir_deg, eirp.nadir_deg, changes_db), axis=0)
        duration_s = (last - first) * step_s
        long = (half_rad > HALF_ARC_RAD) | (change_db > _EIRP_CHANGE_DB)
        seen = _clear_of_terrain(unit, horizon_deg)
        long |= seen.any(axis=0) & ~seen.all(axis=0)
        long &= duration_s > _SHORTEST_S
        kept = ~long & seen.any(axis=0)
        parts = offset_km.swapaxes(0, 1), to_power(eirp(nadir_deg.T)), duration_s, half_rad
        finished.append([part[kept] for part in parts])
        if not long.any():
            joined = map(np.concatenate, zip(*finished, strict=True))
            return Arcs(*map(np.ascontiguousarray, joined))
        piece, shares = np.tile(piece[long], 2), np.hstack([shares[:2, long], shares[1:, long]])


def _clear_of_terrain(unit: Floats, horizon_deg: Floats | None) -> Booleans:
    if horizon_deg is None:
        return np.ones(unit.shape[:-1], bool)
    east, north, up = np.moveaxis(unit, -1, 0)
    azimuths_deg = np.linspace(0, 360, len(horizon_deg), endpoint=False)
    ground_deg = np.interp(
        np.degrees(np.arctan2(east, north)), azimuths_deg, horizon_deg, period=360
    )
    return np.greater(up, np.sin(np.radians(ground_deg)))


def _above_horizon(cubics: Floats, dip: float) -> tuple[Integers, Floats]:
    """The pieces that are seen, and the shares of the way along them between which they are.

    `dip` is the sine of the angle by which this horizon is below the horizontal.
    """

    def clearance_km(pieces: Floats, shares: Floats) -> Floats:
        if not dip:
            return _along(pieces[..., 2:], shares)[..., 0]
        offset_km = _along(pieces, shares)
        return np.add(offset_km[..., 2], dip * np.linalg.norm(offset_km, axis=-1))

    samples = np.linspace(0, 1, 5)
    up_km = clearance_km(cubics, samples[:, None])
    (piece,) = np.nonzero(up_km.max(axis=0) > 0)
    inside = np.tile(samples[up_km[:, piece].argmax(axis=0)], (2, 1))
    outside = np.repeat([[0.0], [1.0]], len(piece), axis=1)
    inside = np.where(up_km[[0, -1]][:, piece] > 0, outside, inside)
    (cut,) = np.nonzero((inside != outside).any(axis=0))
    crossing, seen, hidden = cubics[:, piece[cut]], inside[:, cut], outside[:, cut]
    for _ in range(16):
        middle = (seen + hidden) / 2
        above = clearance_km(crossing, middle) > 0
        seen, hidden = np.where(above, middle, seen), np.where(above, hidden, middle)
    inside[:, cut] = seen
    return piece, inside


def _along(cubics: Floats, shares: Floats) -> Floats:
    share = shares[..., None]
    point: Floats = cubics[0] + share * (cubics[1] + share * (cubics[2] + share * cubics[3]))
    return point
