"""The verdict of an F.1613 study, and its answer."""

from typing import Any

from geokit.result import Conclusion, Notice
from geokit.result.judgement import withhold_pass
from geokit.result.notices import with_code
from geokit.result.phrases import (
    count,
    say_against,
    say_excess,
    say_other_areas,
    say_required,
    some,
)

EDITION = "ITU-R F.1613-0"
# Recommends 1 and 3.
LIMIT_DBW, MOST_STATIONS, AREA_KM2 = -7.6, 23, 220
# Recommends 4, and Note 4 for a beam more than 10° up.
STATION_DBW, RAISED_DBW = 3, -3


def conclude(
    results: dict[str, Any],
    warnings: list[Notice],
    *,
    unit: str,
    other_sensor: str | None,
    exceeded: bool,
    undecided: bool,
    density_applies: bool,
    failing: list[str],
    station_excess_db: float,
    areas_db: list[float],
    where: str,
) -> tuple[Conclusion, str]:
    """The conclusion and the answer.

    Args:
        other_sensor: The sensor's name, unless it is that of recommends 1.
        exceeded: Whether the aggregate is above its limit in any cell.
        undecided: Whether that is so only in a disc that was widened to cover its cell.
        density_applies: Whether recommends 3 applies, as it does to the equipment of Table 4.
        failing: The base stations that exceed the limit of recommends 4.
        station_excess_db: The most by which one of them does.
        areas_db: The aggregate's excess in each separate area, the greatest first.
    """
    limit = f"{results['limit_dbw']:.1f} {unit}"
    source = f"{EDITION}, recommends 1"
    if other_sensor:
        source = f"derived by {EDITION}, Annex 1, for the study's sensor {other_sensor}"
    criterion = (
        f"Aggregate e.i.r.p. of {limit} from one footprint ({source}); {STATION_DBW} dB(W/20 MHz) "
        f"from one station, or {RAISED_DBW} dB(W/20 MHz) if it points more than 10° up "
        "(recommends 4)"
    )
    if density_applies:
        criterion += f"; {MOST_STATIONS} base stations in {AREA_KM2} km² (recommends 3)"
    margin_db = min(results["margin_db"], -areas_db[0]) if areas_db else results["margin_db"]
    sentences = [
        f"The aggregate e.i.r.p. towards the EESS sensor{where} is "
        f"{say_against(margin_db)} the limit of {limit} for one footprint ({source})"
        f"{say_other_areas(areas_db)}."
    ]

    actions = []
    if exceeded and not undecided:
        action = f"reduce the aggregate e.i.r.p. by at least {say_excess(-margin_db)}"
        if len(areas_db) > 1:
            action += f" in the worst area and by {say_excess(areas_db[1])} in each other area"
        actions.append(f"{action} where the limit is exceeded")
    if density_applies and results["max_stations"] > MOST_STATIONS:
        sentences.append(
            f"There are {results['max_stations']:,} base stations within {AREA_KM2} km², where "
            f"{MOST_STATIONS} are allowed."
        )
        actions.append(f"keep to {MOST_STATIONS} base stations in any {AREA_KM2} km²")
    if failing:
        sentences.append(
            f"The e.i.r.p. limit for one station is exceeded by "
            f"{count(len(failing), 'base station')}: {some(failing, 3)}."
        )
        actions.append(
            f"reduce the e.i.r.p. of {some(failing, 3)} by at least {say_excess(station_excess_db)}"
        )
    if with_code(warnings, "f1613-remote-eirp-exceeded"):
        sentences.append("The remote stations exceed the e.i.r.p. limit for one station.")
        actions.append(f"limit the remote stations to {STATION_DBW} dB(W/20 MHz)")
    answer = " ".join(sentences)
    if actions:
        next_step = say_required("the operator", actions)
        return Conclusion(verdict="not-compliant", criterion=criterion, next_step=next_step), answer
    if undecided:
        next_step = "Run the study again with a smaller grid.cell_deg."
        answer += " The excess is within the allowance made for the size of the map's cells."
        return Conclusion(verdict="not-assessed", criterion=criterion, next_step=next_step), answer
    passed = Conclusion(
        verdict="compliant",
        headline=f"Limits met for {other_sensor}" if other_sensor else "",
        criterion=criterion,
        next_step="Authorize the stations as listed, and repeat the study before any is added.",
    )
    return withhold_pass(
        passed,
        answer,
        warnings,
        "stations-beyond-bounds",
        "azimuth-without-pattern",
        "sensor-footprint-unchanged",
    )
