"""The verdict of an RS.1632 study, and its answer."""

import math
from dataclasses import dataclass

from geokit.config.sensor import SensorSection
from geokit.interference.itu.f1613_rs1632 import Sensor
from geokit.methods.rs1632.config import LanStudy
from geokit.result import Conclusion, Notice
from geokit.result.judgement import withhold_pass
from geokit.result.phrases import say_against, say_excess, say_other_areas, some

EDITION = "ITU-R RS.1632-0"


@dataclass(frozen=True, kw_only=True)
class DeviceCount:
    """The devices in one sensor's worst footprint.

    Attributes:
        most: An upper bound, from discs that are widened to cover their cells.
        centred: The highest count in a disc that is not widened.
        areas_db: The excess in each separate area of the map, the greatest first.
    """

    section: SensorSection
    sensor: Sensor
    place: dict[str, float]
    allowed: float
    most: float
    centred: float
    areas_db: list[float]

    @property
    def margin_db(self) -> float:
        return 10 * math.log10(self.allowed / self.most)


def conclude(
    study: LanStudy, ranked: list[DeviceCount], warnings: list[Notice]
) -> tuple[Conclusion, str]:
    """The conclusion and the answer. The sensor with the least margin comes first."""
    worst, *others = ranked
    name, exceeded = worst.section.label, worst.margin_db < 0
    criterion = (
        f"{_say_threshold(worst)}, which allows {worst.allowed:,.0f} devices in one footprint"
    )
    answer = (
        f"One footprint of the EESS sensor {name}{' on this map' if study.grid.bounds else ''} "
        f"holds up to {worst.most:,.0f} RLAN devices, where {worst.allowed:,.0f} are allowed by "
        f"the method of {EDITION}. The aggregate is {say_against(worst.margin_db)} its protection "
        f"criterion{say_other_areas(worst.areas_db)}."
    )
    if also := [each.section.label for each in others if each.margin_db < 0]:
        answer += f" The criterion is also exceeded for {some(also, 3, ' and ')}."
    elif others:
        met = [each.section.label for each in others]
        answer += f" The criterion is met for {some(met, 3, ' and ')}."

    if any(each.centred > each.allowed for each in ranked):
        next_step = (
            "Limit the RLANs' e.i.r.p., outdoor use or density, so that the aggregate falls by "
            f"at least {say_excess(-worst.margin_db)} wherever a criterion is exceeded."
        )
        return Conclusion(verdict="not-compliant", criterion=criterion, next_step=next_step), answer
    if unmet := study.device.unmet():
        conclusion = Conclusion(
            verdict="not-compliant",
            headline="RLAN operating conditions not met",
            criterion=f"The operating conditions of {EDITION}, Annex 2, §6. {criterion}",
            next_step=f"Require the devices to meet these conditions: {'; '.join(unmet)}.",
        )
        return conclusion, answer
    passed = Conclusion(
        verdict="compliant",
        headline="Protection criteria met for the sensors studied",
        criterion=criterion,
        next_step="Authorize the RLANs with the e.i.r.p. and the outdoor use that were studied, "
        "and monitor their number.",
    )
    if exceeded:
        answer += " The excess is within the allowance made for the size of the map's cells."
        return passed.left_open("Run the study again with a smaller grid.cell_deg."), answer
    if study.grid.bounds:
        answer += " Footprints outside the map are not assessed."
        return passed.left_open("Remove grid.bounds, and run the study again."), answer
    return withhold_pass(
        passed, answer, warnings, "rs1632-load-too-wide", "sensor-footprint-unchanged"
    )


def _say_threshold(found: DeviceCount) -> str:
    sensor, section = found.sensor, found.section
    level = f"{sensor.threshold_dbw_per_mhz:.1f} dB(W/MHz)"
    if sensor.threshold_dbw is not None:
        level = f"{sensor.threshold_dbw:.1f} dBW"
    own = section.given("threshold_dbw_per_mhz", "threshold_dbw")
    source = "set in the study" if own else f"{EDITION}, Annex 2"
    return f"Aggregate interference of {level} at {section.label} ({source})"
