"""The loss in every direction, estimated from a horizontal and a vertical cut.

A cut is its angles and its losses below the peak. Vertical angles run up from the horizon in front,
and on to ±180° behind the antenna.
"""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats

Cut = tuple[Floats, Floats]

# Files round and ripple by this much, so cuts that are closer are taken to agree.
SLACK_DB = 0.5
# Where the cuts cross and disagree, the lower gain is raised over these angles to either side:
# along the cut itself, and for the estimates between the cuts.
_ON_CUT_DEG, _OFF_CUT_DEG = 1.0, 15.0
# Keeps the ripple of an omnidirectional antenna from counting as its back.
_LEAST_FRONT_TO_BACK_DB = 3.0
_WIDEST_DISH_BEAM_DEG = 15.0


class TwoCuts:
    """The gain between two cuts: the greater of two estimates, each equal to the cuts on them.

    One is that of a panel, as in F.1336-5 below 6 GHz: the vertical cut's front gives way to its
    back as the horizontal loss grows. The other is that of an aperture, whose contours are ellipses
    around the axis. It is exact for a circular dish, where adding the losses counts one twice.

    Attributes:
        cone_deg: The elevation at which the horizontal cut is taken to run.
        ahead_db, behind_db: By how much the cuts disagree where they cross.
    """

    def __init__(self, horizontal: Cut, vertical: Cut) -> None:
        horizontal = closed(horizontal)
        vertical = closed(full_circle(horizontal, vertical))
        self.cone_deg = _cone_deg(horizontal, vertical)
        vertical = _levelled(vertical, self.cone_deg)
        ahead_db, behind_db = loss_at(horizontal, [0, 180]) - loss_at(vertical, [0, 180])
        self.ahead_db, self.behind_db = abs(float(ahead_db)), abs(float(behind_db))
        # A cut that is low ahead, and nowhere reaches the peak, may be low throughout.
        horizontal = horizontal[0], horizontal[1] - np.clip(ahead_db, 0, horizontal[1].min())
        vertical = vertical[0], vertical[1] - np.clip(-ahead_db, 0, vertical[1].min())
        self._horizontal, self._vertical = _joined(horizontal, vertical, _OFF_CUT_DEG)
        self._on_cuts = _joined(horizontal, vertical, _ON_CUT_DEG)
        self._widths_deg = beamwidth_deg(self._horizontal), beamwidth_deg(self._vertical)

    def loss_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        if self.cone_deg:
            elevation_deg = _above_cone_deg(elevation_deg, self.cone_deg)
        loss_db = self._panel_loss_db(azimuth_deg, elevation_deg)
        if max(self._widths_deg) < 360:
            more_gain_db = loss_db - self._aperture_loss_db(azimuth_deg, elevation_deg)
            # The ellipses say less and less behind the antenna, and nothing on the cut there.
            trust = np.minimum(2 - np.abs(azimuth_deg) / 90, 1)
            loss_db = loss_db - trust * np.maximum(more_gain_db, 0)
        if self.ahead_db or self.behind_db:
            loss_db = loss_db + self._kept_on_cuts_db(azimuth_deg, elevation_deg)
        return np.maximum(loss_db, 0)

    def _kept_on_cuts_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """On a cut, the loss that joining it widely to the other has taken from it."""
        azimuth, elevation = np.broadcast_arrays(azimuth_deg, elevation_deg)
        kept_db = np.zeros(azimuth.shape)
        near = np.abs(elevation) < _ON_CUT_DEG
        along = azimuth[near]
        taken_db = loss_at(self._on_cuts[0], along) - loss_at(self._horizontal, along)
        kept_db[near] = taken_db * (1 - np.abs(elevation[near]) / _ON_CUT_DEG)

        aside_deg = 90 - np.abs(90 - np.abs(azimuth))
        near = aside_deg < _ON_CUT_DEG
        along = np.where(
            np.abs(azimuth[near]) < 90, elevation[near], signed_deg(180 - elevation[near])
        )
        taken_db = loss_at(self._on_cuts[1], along) - loss_at(self._vertical, along)
        kept_db[near] += taken_db * (1 - aside_deg[near] / _ON_CUT_DEG)
        return kept_db

    def _panel_loss_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        across_db = loss_at(self._horizontal, azimuth_deg)
        front_db = loss_at(self._vertical, elevation_deg)
        rear_db = loss_at(self._vertical, np.copysign(180, elevation_deg) - elevation_deg)
        ahead_db, behind_db = loss_at(self._horizontal, [0, 180])
        if behind_db - ahead_db >= _LEAST_FRONT_TO_BACK_DB:
            rearward = np.clip((across_db - ahead_db) / (behind_db - ahead_db), 0, 1)
        else:
            rearward = np.abs(azimuth_deg) / 180
        rest_db = across_db - ahead_db - rearward * (behind_db - ahead_db)
        # Every azimuth meets at the zenith and the nadir, which lie on the vertical cut.
        rest_db *= np.minimum((90 - np.abs(elevation_deg)) / 45, 1)
        return front_db + rearward * (rear_db - front_db) + rest_db

    def _aperture_loss_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """The wider plane is squeezed until the beam is circular, and each cut is read off axis."""
        across, upward = (min(self._widths_deg) / width for width in self._widths_deg)
        # By haversines, which keep their precision beside the axis.
        aside = np.sin(np.radians(azimuth_deg * (across / 2))) ** 2
        above = np.sin(np.radians(elevation_deg * (upward / 2))) ** 2
        aside *= 1 - 2 * above
        off_axis_deg = 2 * np.degrees(np.arcsin(np.sqrt(np.clip(aside + above, 0, 1))))
        # Beyond ±180°, a cut's end value holds.
        across_db = loss_at(self._horizontal, np.copysign(off_axis_deg / across, azimuth_deg))
        upward_db = loss_at(self._vertical, np.copysign(off_axis_deg / upward, elevation_deg))
        return across_db + (upward_db - across_db) * above / np.maximum(aside + above, 1e-30)


def loss_at(cut: Cut, angle_deg: ArrayLike) -> Floats:
    """The loss along a cut that is `closed`, at angles from -180 to 180."""
    return np.interp(np.asarray(angle_deg, float), *cut)


def signed_deg(angle_deg: Floats) -> Floats:
    return (angle_deg + 180) % 360 - 180


def closed(cut: Cut) -> Cut:
    """A cut in order from -180° to 180°. A direction that comes twice has its greater gain."""
    angles, losses = signed_deg(cut[0]), cut[1]
    order = np.lexsort((losses, angles))
    angles, first = np.unique(angles[order], return_index=True)
    around = np.union1d(angles, [-180, 180])
    return around, np.interp(around, angles, losses[order][first], period=360)


def greater_gain(cuts: list[Cut]) -> Cut:
    """The envelope of cuts that cover 360°."""
    cuts = [closed(cut) for cut in cuts]
    angles = np.unique(np.concatenate([cut[0] for cut in cuts]))
    return angles, np.min([loss_at(cut, angles) for cut in cuts], axis=0)


def either_side(cut: Cut) -> Cut:
    """The greater gain of a cut's two sides, on both."""
    return greater_gain([cut, (-cut[0], cut[1])])


def beamwidth_deg(cut: Cut) -> float:
    """The angle over which a `closed` cut is within 3 dB of its best."""
    angles, losses = cut
    low, high = np.sort([losses[:-1], losses[1:]], axis=0)
    edge_db = losses.min() + 3
    if losses.max() <= edge_db:
        return 360.0
    within = np.clip((edge_db - low) / np.maximum(high - low, 1e-12), 0, 1)
    return float(within @ np.diff(angles))


def is_pencil_beam(horizontal: Cut, vertical: Cut) -> bool:
    cuts = horizontal, full_circle(horizontal, vertical)
    return all(beamwidth_deg(closed(cut)) <= _WIDEST_DISH_BEAM_DEG for cut in cuts)


def full_circle(horizontal: Cut, vertical: Cut) -> Cut:
    """A vertical cut that stops within ±90° holds its end values, and is given a back.

    The back is that of the horizontal cut, but is no stronger than the front at that elevation.
    """
    if np.abs(vertical[0]).max() > 90:
        return vertical
    order = vertical[0].argsort(kind="stable")
    front = vertical[0][order], vertical[1][order]
    sides = either_side(horizontal)
    rear_deg = 180 - sides[0][sides[0] > 90]
    elevations = np.unique(np.r_[front[0], rear_deg, -rear_deg, np.arange(-90, 91)])
    front_db = loss_at(front, elevations)
    # Where a tilted beam is stronger than it is on the horizontal cut, so is its back.
    tilt_db = np.maximum(loss_at(sides, 0) - front_db, 0)
    rear_db = np.maximum(front_db, loss_at(sides, 180 - np.abs(elevations)) - tilt_db)
    behind = signed_deg(180 - elevations[1:-1])
    return np.r_[elevations, behind], np.r_[front_db, rear_db[1:-1]]


def beam_elevation_deg(vertical: Cut) -> float:
    """Where a vertical cut is strongest in front; of several places, the nearest to level."""
    angles, losses = vertical
    front = np.abs(angles) <= 90
    return float(angles[front][np.lexsort((np.abs(angles[front]), losses[front]))[0]])


def _cone_deg(horizontal: Cut, vertical: Cut) -> float:
    """Makers cut a tilted beam through its peak, unless the cuts show that they cross level."""
    vertical = _with_angles(vertical, np.zeros(1))
    beam_deg = float(np.clip(beam_elevation_deg(vertical), -89, 89))
    level_db, beam_db = loss_at(vertical, [0, beam_deg])
    ahead_db = loss_at(horizontal, 0)
    reaches_peak = horizontal[1].min() <= beam_db + SLACK_DB
    if reaches_peak and level_db - ahead_db > max(ahead_db - beam_db, SLACK_DB):
        return beam_deg
    return 0.0


def _above_cone_deg(elevation_deg: Floats, cone_deg: float) -> Floats:
    """F.1336-5's electrical tilt, which moves the cone to 0° and leaves the zenith in place."""
    return np.interp(elevation_deg, [-90, cone_deg, 90], [-90, 0, 90])


def _levelled(vertical: Cut, cone_deg: float) -> Cut:
    if not cone_deg:
        return vertical
    corners = np.array([-90, cone_deg, 90, 180 - cone_deg])
    angles, losses = _with_angles(vertical, corners)
    return closed((np.interp(angles, *_unrolled(corners)), losses))


def _unrolled(corners: Floats) -> tuple[Floats, Floats]:
    """Where the nadir, the cone and the zenith lie on a vertical cut, and where they move to."""
    turns = np.array([[-360], [0], [360]])
    return (corners + turns).ravel(), (np.array([-90.0, 0, 90, 180]) + turns).ravel()


def _with_angles(cut: Cut, angles_deg: Floats) -> Cut:
    angles = np.union1d(cut[0], signed_deg(angles_deg))
    return angles, loss_at(cut, angles)


def _joined(horizontal: Cut, vertical: Cut, over_deg: float) -> tuple[Cut, Cut]:
    """The cuts, each with the greater of their gains where they cross."""
    for crossing_deg in (0, 180):
        least_db = min(float(loss_at(cut, crossing_deg)) for cut in (horizontal, vertical))
        horizontal = _raised(horizontal, crossing_deg, least_db, over_deg)
        vertical = _raised(vertical, crossing_deg, least_db, over_deg)
    return horizontal, vertical


def _raised(cut: Cut, crossing_deg: float, least_db: float, over_deg: float) -> Cut:
    """A cut that has no more than `least_db` of loss at a crossing, and is joined to it."""
    excess_db = loss_at(cut, crossing_deg) - least_db
    if excess_db <= 0:
        return cut
    angles, losses = _with_angles(cut, crossing_deg + np.linspace(-over_deg, over_deg, 21))
    nearness = np.maximum(1 - np.abs(signed_deg(angles - crossing_deg)) / over_deg, 0)
    return angles, np.maximum(losses - nearness * excess_db, np.minimum(losses, least_db))
