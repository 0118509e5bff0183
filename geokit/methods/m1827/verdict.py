"""The verdict of an M.1827 study, and its answer."""

import math

import numpy as np

from geokit.arrays import Floats
from geokit.geo.plane import name_position
from geokit.methods.m1827.aggregate import Aggregate
from geokit.methods.m1827.config import ASSUMED_STATIONS, AirportStudy, SatelliteSection
from geokit.result import Conclusion, Notice
from geokit.result.judgement import withhold_pass
from geokit.result.notices import with_code
from geokit.result.phrases import count, say_excess, some

EDITION = "ITU-R M.1827-0"
_UNDERSTATING = (
    "m1827-mask-not-assessed",
    "m1827-tilt-unknown",
    "deciding-column-unread",
    "frequency-out-of-band",
)


def conclude(
    study: AirportStudy,
    most: float,
    names: list[str],
    margins_db: Floats,
    aggregate: Aggregate | None,
    warnings: list[Notice],
) -> tuple[Conclusion, str]:
    """The conclusion and the answer.

    Args:
        most: The highest number of co-channel stations in view, anywhere in the world.
        names, margins_db: The stations, and their margins to the mask, or NaN if not assessed.
    """
    satellite, assumed = study.satellite, study.service.stations
    limit, source = _say_pfd(satellite, assumed), _source(study)
    criterion = f"pfd of {limit} from each station, with up to {assumed} in view ({source})"
    answer = (
        f"An FSS satellite sees up to {most:,.10g} co-channel stations at once. The pfd limit of "
        f"{limit} for each station assumes {assumed} ({source})."
    )
    failing = [name for name, margin in zip(names, margins_db.round(2), strict=True) if margin < 0]
    unassessed = int(np.isnan(margins_db).sum())
    if failing:
        least_db = float(np.nanmin(margins_db))
        answer += (
            f" The e.i.r.p. mask is exceeded by up to {say_excess(-least_db)}, at "
            f"{some(failing, 3)}."
        )
    elif unassessed:
        answer += (
            f" The e.i.r.p. of {count(unassessed, 'station')} is not assessed, for lack of a power "
            "or a usable antenna pattern."
        )
    else:
        answer += f" Every station meets the e.i.r.p. mask by at least {margins_db.min():.1f} dB."

    lowered = ""
    if most > assumed:
        lower_db = math.ceil(1000 * math.log10(most / assumed)) / 100
        lowered = (
            f"Lower the pfd limit for each station by {lower_db:.2f} dB, to "
            f"{_say_pfd(satellite, most)}"
        )
        if over := int((margins_db < lower_db).sum()):
            answer += (
                f" The lowered limit is exceeded by {count(over, 'station')}, by up to "
                f"{say_excess(lower_db - float(np.nanmin(margins_db)))}."
            )
    if aggregate and aggregate.is_exceeded:
        return _aggregate_failure(aggregate, study, criterion, answer, failing)
    if aggregate and not unassessed:
        answer += (
            f" The aggregate pfd is {max(aggregate.margin_db, 0):.1f} dB under the level that "
            "raises the satellite's noise by 2 %."
        )
    if failing:
        next_step = f"Require {some(failing, 3)} to reduce the e.i.r.p. to the mask."
        if lowered:
            next_step = f"{lowered}, and require every station to meet it."
        return Conclusion(verdict="not-compliant", criterion=criterion, next_step=next_step), answer
    if lowered:
        conclusion = Conclusion(
            verdict="restricted",
            headline="Lower pfd limit required",
            criterion=criterion,
            next_step=f"{lowered}, or spread the stations over more channels.",
        )
        return withhold_pass(conclusion, answer, warnings, *_UNDERSTATING)
    if unassessed == len(names) and not with_code(warnings, "m1827-mask-not-assessed"):
        conclusion = Conclusion(
            verdict="restricted",
            headline="Station count met, e.i.r.p. mask required",
            criterion=criterion,
            next_step="Make the e.i.r.p. mask a condition of each station's licence.",
        )
        return withhold_pass(conclusion, answer, warnings, *_UNDERSTATING)
    passed = Conclusion(
        verdict="compliant",
        criterion=criterion,
        next_step="Confirm that the list has every co-channel station in the satellite's view, "
        "and authorize the stations as listed.",
    )
    if unassessed:
        passed = passed.left_open("Give each station an e.i.r.p. and a valid antenna pattern.")
    return withhold_pass(passed, answer, warnings, *_UNDERSTATING)


def _aggregate_failure(
    aggregate: Aggregate, study: AirportStudy, criterion: str, answer: str, failing: list[str]
) -> tuple[Conclusion, str]:
    """It leads the answer, and the criterion for each station still holds."""
    allowance = f"{_say_pfd(study.satellite, 1)}, which raises the satellite's noise by 2 %"
    excess = say_excess(-aggregate.margin_db)
    place = name_position(aggregate.place["latitude"], aggregate.place["longitude"], 1)
    next_step = (
        f"Reduce the aggregate pfd by at least {excess}, with less e.i.r.p. or more channels."
    )
    if failing:
        next_step += f" Require {some(failing, 3)} to reduce the e.i.r.p. to the mask."
    conclusion = Conclusion(
        verdict="not-compliant",
        criterion=f"aggregate pfd of {allowance}; {criterion}",
        next_step=next_step,
    )
    finding = f"At a satellite above {place}, the aggregate pfd is {excess} over {allowance}."
    return conclusion, f"{finding} {answer}"


def _say_pfd(satellite: SatelliteSection, stations: float) -> str:
    return f"{satellite.limit_dbw_per_m2(stations):.2f} dB(W/m²) in {satellite.bandwidth_mhz:g} MHz"


def _source(study: AirportStudy) -> str:
    usual = SatelliteSection(altitude_km=study.satellite.altitude_km)
    own_receiver = study.satellite.model_dump() != usual.model_dump()
    if own_receiver or study.service.stations != ASSUMED_STATIONS[study.service.kind]:
        return f"calculated by {EDITION} from values set in the study"
    return f"{EDITION}, Annex 1"
