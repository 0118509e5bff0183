"""The verdict and the answer. There is no pass: screening calls no country unaffected."""

import pandas as pd

from geokit.methods.ap7.areas import NEAR_KM, Area
from geokit.methods.ap7.config import Appendix7Study
from geokit.result import Conclusion
from geokit.result.builder import Findings
from geokit.result.phrases import count, some, span
from geokit.result.station_verdicts import MARGINAL, NEAR, REQUIRED

_MOST_NAMED = 25
_CONFIRM = "Confirm the contour with the ITU's software"


def add_answer(findings: Findings, areas: list[Area], countries: pd.DataFrame) -> None:
    """Each country is named once, under its worst verdict for any of the earth stations."""
    named: dict[str, list[str]] = {}
    for verdict in (REQUIRED, MARGINAL, NEAR):
        worse = {name for names in named.values() for name in names}
        named[verdict] = sorted(set(countries["country"][countries["verdict"] == verdict]) - worse)
    ends_km = [float(end(area.distances.main_km)) for area in areas for end in (min, max)]
    findings.results |= {
        "min_distance_km": round(min(ends_km), 2),
        "max_distance_km": round(max(ends_km), 2),
        "max_cautious_km": round(max(float(area.distances.cautious_km.max()) for area in areas), 2),
        "countries": named[REQUIRED],
        "marginal_countries": named[MARGINAL],
        "near_countries": named[NEAR],
    }
    whose = f" of {count(len(areas), 'earth station')}" if len(areas) > 1 else ""
    distance = f"The coordination distance{whose} is {span(ends_km, '{:,.0f}'.format)} km"
    reached = _listed(named[REQUIRED]) or "no other country on the map"
    joint = ", and" if areas[0].itu_km is None else ". Together with the ITU's contour, it"
    findings.sentences.append(f"{distance}{joint} reaches {reached}.")
    for verdict, words in (
        (MARGINAL, "Marginal, since only the cautious contour reaches them"),
        (NEAR, f"Within {NEAR_KM} km of the contours, and so not ruled out"),
    ):
        if named[verdict]:
            findings.sentences.append(f"{words}: {_listed(named[verdict])}.")


def _listed(countries: list[str]) -> str:
    """For the end of a sentence, where a name such as "Cook Is." would double the full stop."""
    return some(countries, _MOST_NAMED).removesuffix(".")


def conclude(findings: Findings, areas: list[Area], study: Appendix7Study) -> Conclusion:
    results, criterion = findings.results, _criterion(areas, study)
    steps = []
    if results["countries"]:
        doubtful = ", and consider the marginal ones" if results["marginal_countries"] else ""
        steps.append(
            f"{_CONFIRM}, then request coordination with each country that it reaches{doubtful}."
        )
    elif results["marginal_countries"] or results["near_countries"]:
        steps.append(f"{_CONFIRM} before leaving out any country that is marginal or near.")
    else:
        steps.append(f"{_CONFIRM} before deciding that no other country is affected.")
    if results.get("stations_inside") or results.get("stations_marginal"):
        steps.append("Examine the terrestrial stations inside the contours in a detailed study.")
    if results.get("stations_near"):
        steps.append("Do not leave out a station near the contours until they are confirmed.")
    is_required = results["countries"] or results.get("stations_inside")
    return Conclusion(
        verdict="coordination-required" if is_required else "not-assessed",
        headline="" if is_required else "Confirmation required",
        criterion=criterion,
        next_step=" ".join(steps),
    )


def _criterion(areas: list[Area], study: Appendix7Study) -> str:
    if fixed := study.terrestrial.predetermined:
        return f"The predetermined distance of Appendix 7, Table 10 (row {fixed})"
    criteria = dict.fromkeys(
        f"{each.permissible_interference_dbw:.1f} dBW in {_say_hz(each.reference_bandwidth_hz)} "
        f"for {each.time_percent:g} % of the time (row: {each.row.row})".replace("-", "−", 1)
        for area in areas
        for each in area.plan.budgets
        if not each.only_cautious
    )
    return f"Appendix 7's permissible interference of {some(list(criteria), 3, '; ')}"


def _say_hz(width_hz: float) -> str:
    scale, unit = next(
        each for each in ((1e6, "MHz"), (1e3, "kHz"), (1, "Hz")) if width_hz >= each[0]
    )
    return f"{width_hz / scale:g} {unit}"
