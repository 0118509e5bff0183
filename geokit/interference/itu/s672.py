"""A geostationary satellite's beams on the ground, by ITU-R S.672-4."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.antennas.coverage import beyond, coverage_contour, ellipse_centre
from geokit.antennas.satellites import (
    PEAK_OVER_EDGE_DB,
    Model2Reflector,
    Reflector,
    single_feed_gain_dbi,
    single_feed_model_2_dbi,
)
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.polygons import repair
from geokit.orbits import Geostationary
from geokit.orbits.earth import WGS84_EARTH, Sight

# All within this angle of the point beneath sees the satellite, whatever the flattening.
HORIZON_DEG = 81.29
MODEL_2 = "annex-1-model-2"
_BISECTIONS = 24


@dataclass(frozen=True)
class BeamFrame:
    """The angles at which a geostationary satellite sees the ground."""

    longitude: float

    @property
    def position_km(self) -> Floats:
        return Geostationary(longitude=self.longitude).position_km(0).ravel()

    def sight(self, latitude: ArrayLike, longitude: ArrayLike) -> Sight:
        return WGS84_EARTH.sight(self.position_km, latitude=latitude, longitude=longitude)

    def angles_deg(
        self, latitude: ArrayLike, longitude: ArrayLike, aim: tuple[float, float] | None = None
    ) -> Floats:
        """Places in its view, as degrees east and north of `aim`, or else of straight down.

        The plane is azimuthal equidistant, so each distance from its origin is a true angle.
        """
        ahead = self._ray(*aim or (0, self.longitude))
        east = np.cross(ahead, [0, 0, 1])
        east /= np.linalg.norm(east)
        rays = self._ray(latitude, longitude)
        aside = rays @ np.column_stack([east, np.cross(east, ahead)])
        off_axis = np.arctan2(np.linalg.norm(aside, axis=-1), rays @ ahead)
        return np.degrees(aside / np.sinc(off_axis / np.pi)[..., None])

    def _ray(self, latitude: ArrayLike, longitude: ArrayLike) -> Floats:
        ray = WGS84_EARTH.position_km(latitude=latitude, longitude=longitude) - self.position_km
        return np.asarray(ray / np.linalg.norm(ray, axis=-1, keepdims=True))


@dataclass(frozen=True, kw_only=True)
class SingleFeedBeam:
    """A circular or elliptical beam.

    Attributes:
        aim: The latitude and longitude on its axis.
        major_deg, minor_deg: The full 3 dB widths.
        orientation_deg: Of the major axis, from east towards north as the satellite sees them.
        form: "recommends-1", "annex-1" or "annex-1-model-2".
        pointing_error_deg: Each place has the highest gain of any axis this near to the aim.
    """

    satellite: BeamFrame
    aim: tuple[float, float]
    peak_gain_dbi: float
    major_deg: float
    minor_deg: float
    orientation_deg: float
    side_lobe_db: int
    form: str
    pointing_error_deg: float = 0.0

    def gain_dbi(self, latitude: Floats, longitude: Floats) -> Floats:
        east, north = self.satellite.angles_deg(latitude, longitude, self.aim).T
        turn = np.arctan2(north, east) - math.radians(self.orientation_deg)
        off_axis_deg, error_deg = np.hypot(east, north), self.pointing_error_deg
        if not error_deg:
            return self._envelope_dbi(off_axis_deg, turn)
        # Side lobes under 0 dBi rise to that further out, so turning away can give more gain.
        away_dbi = self._envelope_dbi(off_axis_deg + error_deg, turn)
        return np.maximum(self._envelope_dbi(*self._nearest(off_axis_deg, turn)), away_dbi)

    def _nearest(self, off_axis_deg: Floats, turn: Floats) -> tuple[Floats, Floats]:
        """Each direction, after the pointing error that leaves it fewest beamwidths off the axis.

        With a Lagrange multiplier m, that error has the parts p / (1 + m·width²) along the beam's
        two axes, for a direction p. Bisection finds the m that gives the error its full length.
        """
        parts = off_axis_deg * np.array([np.cos(turn), np.sin(turn)])
        squares = np.array([[self.major_deg**2], [self.minor_deg**2]])
        low, high = np.maximum(off_axis_deg / self.pointing_error_deg - 1, 0) / squares
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            too_long = np.hypot(*parts / (1 + middle * squares)) > self.pointing_error_deg
            low, high = np.where(too_long, middle, low), np.where(too_long, high, middle)
        along, across = parts - parts / (1 + low * squares)
        return np.hypot(along, across), np.arctan2(across, along)

    def _envelope_dbi(self, off_axis_deg: Floats, turn: Floats) -> Floats:
        """`turn` is the angle from the major axis, in radians."""
        width_deg = 1 / np.hypot(np.cos(turn) / self.major_deg, np.sin(turn) / self.minor_deg)
        if self.form == MODEL_2:
            return single_feed_model_2_dbi(
                off_axis_deg,
                half_width_deg=width_deg / 2,
                peak_gain_dbi=self.peak_gain_dbi,
                side_lobe_db=self.side_lobe_db,
            )
        return single_feed_gain_dbi(
            off_axis_deg,
            half_width_deg=width_deg / 2,
            peak_gain_dbi=self.peak_gain_dbi,
            side_lobe_db=self.side_lobe_db,
            axis_ratio=self.major_deg / self.minor_deg,
            annex_1=self.form == "annex-1",
        )


class ShapedBeam:
    """A beam that covers an area in degrees, all of it in view. Inside, it has its equivalent peak.

    With no `aim`, the boresight is the coverage's centre and the class is A. A pointing error
    brings the coverage that much nearer to each place.
    """

    def __init__(
        self,
        satellite: BeamFrame,
        area: shapely.Geometry,
        reflector: Reflector | Model2Reflector,
        edge_gain_dbi: float,
        aim: tuple[float, float] | None,
        pointing_error_deg: float = 0.0,
    ) -> None:
        self.satellite, self.reflector = satellite, reflector
        self.pointing_error_deg = pointing_error_deg
        self.peak_gain_dbi = edge_gain_dbi + PEAK_OVER_EDGE_DB
        seen = shapely.transform(
            shapely.segmentize(area, 0.25), lambda xy: satellite.angles_deg(xy[:, 1], xy[:, 0])
        )
        self.contour = coverage_contour(repair(seen), reflector.beamlet_deg / 2)
        self._centre = ellipse_centre(self.contour)
        self._boresight = satellite.angles_deg(*aim) if aim else self._centre
        self.class_b = bool(aim) and not self.contour.intersects(shapely.Point(self._boresight))
        edge = shapely.get_coordinates(shapely.segmentize(self.contour, reflector.beamlet_deg / 10))
        self.edge_ratios = self._ratios(edge)
        self._roll_off_db(np.zeros(len(edge)), edge)  # Refuses a scan that has no roll-off.

    def gain_dbi(self, latitude: Floats, longitude: Floats) -> Floats:
        points = self.satellite.angles_deg(latitude, longitude)
        outside_deg, edge = beyond(self.contour, self.reflector.beamlet_deg / 2, points)
        outside_deg -= self.pointing_error_deg
        gain_dbi, out = np.full(len(points), self.peak_gain_dbi), outside_deg > 0
        gain_dbi[out] += self._roll_off_db(outside_deg[out], edge[out]) - PEAK_OVER_EDGE_DB
        return np.maximum(gain_dbi, self.reflector.floor_dbi)

    def _ratios(self, edge: Floats) -> list[Floats]:
        """δ and S."""
        origins = self._centre, self._boresight
        return [np.hypot(*(edge - each).T) / self.reflector.beamlet_deg for each in origins]

    def _roll_off_db(self, outside_deg: Floats, edge: Floats) -> Floats:
        delta, scan = self._ratios(edge)
        if not self.class_b:
            return self.reflector.class_a_db(outside_deg, delta, scan)
        if isinstance(self.reflector, Model2Reflector):
            raise InputError(
                "The boresight is outside the coverage, so the antenna is of class B. Annex 1 "
                'gives no side lobes for that in its second model. Use form = "recommends-2".'
            )
        return self.reflector.scanned_db(outside_deg, scan, class_b=True)
