"""Over which directions a listed antenna's beam may move, where its row does not fix it."""

import dataclasses
import math

from geokit.antennas import BO1443, M2101, RA1631, S465, S580, S1428, SA509, M1652Radar
from geokit.antennas.envelopes import SteeredEnvelope, SteeringRange
from geokit.inputs.antennas.names import parse_name

BEAM_KEYS = ("beam_azimuth_deg", "beam_elevation_deg")
STEERING_COLUMNS = tuple(each.name for each in dataclasses.fields(SteeringRange))
# The patterns of earth stations, telescopes and radars, for which level is no natural elevation.
SKYWARD_DISHES = (S465, S580, SA509, S1428, RA1631, BO1443, M1652Radar)


def steer(
    array: M2101, source: object, tilt_deg: float, limits: dict[str, float]
) -> tuple[SteeredEnvelope | None, str]:
    """An array's envelope, or None if its beam is fixed; and what a result says of such stations.

    `source` is the row's cell for its pattern. `limits` has its `STEERING_COLUMNS`, NaN if blank.
    """
    stated = _stated_keys(array, source)
    if "beam_azimuth_deg" in stated:
        return None, (
            "have an M.2101 array whose beam is held in one direction, as its pattern states. "
            "Other directions of the beam are not examined"
        )
    given = {column: value for column, value in limits.items() if not math.isnan(value)}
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
    how = (
        "have an M.2101 array with no beam direction stated. Each takes its envelope over a "
        f"steering range of ±{steering.max_steering_azimuth_deg:g}° in azimuth and "
        f"{steering.min_beam_elevation_deg:g}° to {steering.max_beam_elevation_deg + 0.0:g}° in "
        "elevation"
    )
    if defaults := [column for column in STEERING_COLUMNS if column not in given]:
        how += f" (by default for {', '.join(defaults)})"
    return SteeredEnvelope(array=array, steering=steering, tilt_deg=tilt_deg), how


def _stated_keys(array: M2101, source: object) -> list[str]:
    if isinstance(source, str) and (parsed := parse_name(source)):
        return [key for key in BEAM_KEYS if key in parsed[2] or getattr(array, key)]
    # An object does not show whether its 0 was meant.
    return [key for key in BEAM_KEYS if getattr(array, key)]
