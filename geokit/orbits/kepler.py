"""Keplerian orbits whose node precesses: Recommendation ITU-R M.1642-2, Annex 1, Appendix 1."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, require_range, suggest
from geokit.orbits.constellation import Constellation, State
from geokit.orbits.earth import (
    EQUATORIAL_RADIUS_KM,
    GRAVITY_KM3_PER_S2,
    J2,
    ROTATION_RAD_PER_S,
    WGS84_EARTH,
    Earth,
    spin,
    turned,
    vectors,
)

MOST_SATELLITES = 100_000
_NODE_SPANS_DEG = {"delta": 360.0, "star": 180.0}


class Keplerian(Constellation):
    """Satellites in Keplerian orbits, whose perigees are held fixed.

    Each element is one value, or one for each satellite, at time 0.

    `node_longitude_deg` is where the ascending node is over the Earth at time 0. `perigee_deg` is
    the argument of perigee. Without `precession`, the planes stand still among the stars.

    Attributes:
        node_drift_deg_per_day: The precession of each node.
    """

    def __init__(
        self,
        *,
        semi_major_axis_km: ArrayLike,
        inclination_deg: ArrayLike,
        eccentricity: ArrayLike = 0.0,
        node_longitude_deg: ArrayLike = 0.0,
        perigee_deg: ArrayLike = 0.0,
        mean_anomaly_deg: ArrayLike = 0.0,
        precession: bool = True,
    ) -> None:
        if (np.asarray(semi_major_axis_km, float) < 6400).any():
            raise InputError(
                "semi_major_axis_km is under 6400. It is measured from the Earth's centre: add "
                f"{EQUATORIAL_RADIUS_KM:.0f} km to a mean altitude."
            )
        elements = [
            _within("semi_major_axis_km", semi_major_axis_km, 6400, 400_000),
            _within("eccentricity", eccentricity, 0, 0.95),
            _within("inclination_deg", inclination_deg, 0, 180),
            _within("node_longitude_deg", node_longitude_deg, -720, 720),
            _within("perigee_deg", perigee_deg, -720, 720),
            _within("mean_anomaly_deg", mean_anomaly_deg, -720, 720),
        ]
        if len(counts := {len(each) for each in elements} - {1}) > 1 or 0 in counts:
            raise InputError(
                f"The elements are lists of {' and '.join(map(str, sorted(counts)))} values. Give "
                "each one value, or one for each satellite."
            )
        a, e, *angles_deg = np.broadcast_arrays(*elements)
        if (lowest_km := (a * (1 - e)).min()) < EQUATORIAL_RADIUS_KM:
            raise InputError(
                f"A perigee is {lowest_km:,.0f} km from the Earth's centre, which is underground. "
                "Check eccentricity, and that semi_major_axis_km is from the Earth's centre and "
                "not an altitude."
            )
        self._axis_km, self._eccentricity = a, e
        self._inclination, self._node, self._perigee, self._anomaly = np.radians(angles_deg)
        self._motion = np.sqrt(GRAVITY_KM3_PER_S2 / a**3)
        oblate = 1.5 * J2 * (EQUATORIAL_RADIUS_KM / (a * (1 - e**2))) ** 2
        drift = -oblate * self._motion * np.cos(self._inclination)
        if not precession:
            drift = np.zeros_like(drift)
        self._node_rate = drift - ROTATION_RAD_PER_S
        self.node_drift_deg_per_day = np.degrees(drift) * 86_400
        self.period_s = 2 * np.pi / self._motion
        self.names = [f"Satellite {number + 1}" for number in range(len(a))]

    def state(self, time_s: ArrayLike) -> State:
        time = np.asarray(time_s, float)[..., None]
        a, e = self._axis_km, self._eccentricity
        anomaly = _eccentric_anomaly(self._anomaly + self._motion * time, e)
        cosine, sine, b = np.cos(anomaly), np.sin(anomaly), a * np.sqrt(1 - e**2)
        rate = self._motion / (1 - e * cosine)
        node = self._node + self._node_rate * time
        position_km = turned(self._from_plane(a * (cosine - e), b * sine), node)
        velocity = turned(self._from_plane(-a * sine * rate, b * cosine * rate), node)
        return State(position_km, velocity + spin(position_km, self._node_rate))

    def _from_plane(self, to_perigee: Floats, across: Floats) -> Floats:
        """A vector in the orbit's plane, on axes whose x points to the ascending node."""
        cosine, sine = np.cos(self._perigee), np.sin(self._perigee)
        x, y = to_perigee * cosine - across * sine, to_perigee * sine + across * cosine
        return vectors(x, y * np.cos(self._inclination), y * np.sin(self._inclination))


def walker(
    *,
    planes: int,
    satellites_per_plane: int,
    altitude_km: float,
    inclination_deg: float,
    phasing: float = 0,
    walker_pattern: Literal["delta", "star"] = "delta",
    plane_spacing_deg: float | None = None,
    node_longitude_deg: float = 0.0,
    precession: bool = True,
    earth: Earth = WGS84_EARTH,
) -> Keplerian:
    """Circular orbits, listed plane by plane, at `altitude_km` above the equator of `earth`.

    The nodes share out 360° in a delta and 180° in a star, unless `plane_spacing_deg` is given.
    Each plane's satellites lead those of the last by `phasing` × 360° / all the satellites.
    """
    require_range("planes", planes, 1, MOST_SATELLITES)
    require_range("satellites_per_plane", satellites_per_plane, 1, MOST_SATELLITES // planes)
    if planes % 1 or satellites_per_plane % 1:
        raise InputError("planes and satellites_per_plane must be whole numbers.")
    require_range("altitude_km", altitude_km, 100, 390_000)
    require_range("phasing", phasing, 0, planes)
    if walker_pattern not in _NODE_SPANS_DEG:
        raise InputError(
            f'walker_pattern is "{walker_pattern}". {suggest(walker_pattern, _NODE_SPANS_DEG)}'
        )
    if plane_spacing_deg is None:
        plane_spacing_deg = _NODE_SPANS_DEG[walker_pattern] / planes
    plane, slot = np.divmod(np.arange(planes * satellites_per_plane), satellites_per_plane)
    return Keplerian(
        semi_major_axis_km=earth.radius_km + altitude_km,
        inclination_deg=inclination_deg,
        node_longitude_deg=(node_longitude_deg + plane * plane_spacing_deg) % 360,
        mean_anomaly_deg=(slot + phasing * plane / planes) * 360 / satellites_per_plane % 360,
        precession=precession,
    )


def _within(name: str, values: ArrayLike, lowest: float, highest: float) -> Floats:
    flat = np.ravel(values).astype(float)
    for value in flat[~((flat >= lowest) & (flat <= highest))]:
        require_range(name, value, lowest, highest)
    return flat


def _eccentric_anomaly(mean: Floats, eccentricity: Floats) -> Floats:
    """Kepler's equation by Newton's method, which always converges from π."""
    if not eccentricity.any():
        return mean
    mean, anomaly = mean % (2 * np.pi), np.full(mean.shape, np.pi)
    # A fixed count, so that a position does not depend on the other times asked for.
    for _ in range(6 if eccentricity.max() < 0.3 else 12):
        error = anomaly - eccentricity * np.sin(anomaly) - mean
        anomaly -= error / (1 - eccentricity * np.cos(anomaly))
    return anomaly
