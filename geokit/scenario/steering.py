"""Over which directions a listed antenna's beam may move, where its row does not fix it."""

import dataclasses
import math

import numpy as np

from geokit.antennas import BO1443, M2101, RA1631, S465, S580, S1428, SA509, M1652Radar, Pattern
from geokit.antennas.envelopes import SteeredEnvelope, SteeringRange
from geokit.arrays import Floats
from geokit.scenario.beams import Beams

BEAM_KEYS = ("beam_azimuth_deg", "beam_elevation_deg")
STEERING_COLUMNS = tuple(each.name for each in dataclasses.fields(SteeringRange))
# The patterns of earth stations, telescopes and radars, for which level is no natural elevation.
SKYWARD_DISHES = (S465, S580, SA509, S1428, RA1631, BO1443, M1652Radar)


@dataclasses.dataclass(frozen=True)
class FreelySteered(Pattern):
    """An M.2101 array that steers its beam at each direction in turn, with no limit of range."""

    array: M2101

    @property
    def peak_gain_dbi(self) -> float:
        return self.array.peak_gain_dbi

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        elements = np.full(np.shape(ahead), float(self.array.rows * self.array.columns))
        gain_dbi = self.array.composite_dbi(ahead, right, up, elements)
        return gain_dbi - self.array.normalisation_db(right, up)


def steer(
    array: M2101,
    stated: list[str],
    tilt_deg: float,
    limits: dict[str, float] | None,
    beams: Beams,
    height_m: float,
) -> tuple[Pattern | None, str]:
    """An array's envelope, or None if its beam is fixed; and what a result says of such stations.

    `stated` are those of `BEAM_KEYS` that its row states. `limits` has its `STEERING_COLUMNS`, NaN
    if blank, or is None if the beam may go anywhere. `beams` may put another statistic in place of
    the envelope, if the beam is free to move and `height_m` is not NaN.
    """
    if "beam_azimuth_deg" in stated:
        return None, (
            "have an M.2101 array whose beam is held in one direction, as its pattern states. "
            "Other directions of the beam are not examined"
        )
    if limits is None:
        return FreelySteered(array), (
            "have an M.2101 array with no beam_azimuth_deg stated. Each steers its beam at every "
            "path in turn, with no limit of range"
        )
    given = {column: value for column, value in limits.items() if not math.isnan(value)}
    given = {**beams.limits, **given}
    if "beam_elevation_deg" in stated:
        # That angle is from the panel's axis, so this range tilts with the panel.
        given |= dict.fromkeys(STEERING_COLUMNS[1:], array.beam_elevation_deg)
        steering = SteeringRange(**given)
        return SteeredEnvelope(array=array, steering=steering), (
            "have an M.2101 array with only the beam's elevation stated. Each takes its envelope "
            f"over a steering range of ±{steering.max_steering_azimuth_deg:g}° in azimuth"
        )
    # By default a beam may also lie on the panel's own axis, however that is tilted.
    usual = SteeringRange()
    widened = {
        "min_beam_elevation_deg": min(usual.min_beam_elevation_deg, tilt_deg),
        "max_beam_elevation_deg": max(usual.max_beam_elevation_deg, tilt_deg),
    }
    steering = SteeringRange(**widened | given)
    if math.isnan(height_m):
        beams = beams.as_envelope()
    statistic = "envelope over" if beams.is_envelope else f"{beams.words}, within"
    how = (
        f"have an M.2101 array with no beam direction stated. Each takes its {statistic} a "
        f"steering range of ±{steering.max_steering_azimuth_deg:g}° in azimuth and "
        f"{steering.min_beam_elevation_deg:g}° to {steering.max_beam_elevation_deg + 0.0:g}° in "
        "elevation"
    )
    if defaults := [column for column in STEERING_COLUMNS if column not in given]:
        how += f" (by default for {', '.join(defaults)})"
    envelope = SteeredEnvelope(array=array, steering=steering, tilt_deg=tilt_deg)
    return beams.pattern(envelope, height_m), how
