"""The verdict of an F.1613 study, and its answer."""

import math
from typing import Any

from geokit.result import Conclusion, Notice
from geokit.result.judgement import withhold_pass
from geokit.result.notices import with_code
from geokit.result.phrases import count, say_required, some

EDITION = "ITU-R F.1613-0"
# Recommends 1 and 3.
LIMIT_DBW, MOST_STATIONS, AREA_KM2 = -7.6, 23, 220


def conclude(
    results: dict[str, Any],
    warnings: list[Notice],
    *,
    unit: str,
    other_sensor: str | None,
    exceeded: bool,
    undecided: bool,
    too_dense: bool,
    failing: list[str],
    where: str,
) -> tuple[Conclusion, str]:
    """The conclusion and the answer.

    Args:
        other_sensor: The sensor's name, unless it is that of recommends 1.
        exceeded: Whether the aggregate is above its limit in any cell.
        undecided: Whether that is so only in a disc that was widened to cover its cell.
        too_dense: Whether recommends 3 applies and is not met.
        failing: The base stations that exceed the limit of recommends 4.
    """
    limit = f"{results['limit_dbw']:.1f} {unit}"
    source = f"{EDITION}, recommends 1"
    if other_sensor:
        source = f"derived by {EDITION}, Annex 1, for the study's sensor {other_sensor}"
    criterion = (
        f"Aggregate e.i.r.p. of {limit} from one footprint ({source}), and the limits for each "
        "station and for their density (recommends 3 and 4)"
    )
    sentences = [
        f"The aggregate e.i.r.p. towards the EESS sensor{where} is "
        f"{abs(results['margin_db']):.1f} dB {'above' if exceeded else 'below'} the limit of "
        f"{limit} for one footprint ({source})."
    ]

    actions = []
    if exceeded and not undecided:
        excess_db = math.ceil(-10 * results["margin_db"]) / 10
        actions.append(f"reduce the aggregate e.i.r.p. of the worst footprint by {excess_db:g} dB")
    if too_dense:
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
        actions.append(f"reduce the e.i.r.p. of {some(failing, 3)}")
    if with_code(warnings, "f1613-remote-eirp-exceeded"):
        sentences.append("The remote stations exceed the e.i.r.p. limit for one station.")
        actions.append("reduce the e.i.r.p. of the remote stations")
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
