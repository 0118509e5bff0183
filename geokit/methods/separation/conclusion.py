"""The verdict of a separation study, and its answer."""

from dataclasses import replace

import pandas as pd

from geokit.analysis.verdicts import NOT_ASSESSED
from geokit.findings.wording import say_margin, say_reduction, say_time
from geokit.methods.separation.cases import Case
from geokit.methods.separation.config import SeparationStudy
from geokit.methods.separation.maps import Mapped, deciding
from geokit.methods.separation.sources import Source
from geokit.result import Conclusion
from geokit.result.builder import Findings
from geokit.result.judgement import unless_limited
from geokit.result.phrases import say_km2, some


def _criterion(case: Case) -> str:
    propagation = case.site.scenario.propagation
    time = say_time(propagation.percent, propagation)
    exceeded = f", which may be exceeded{time}" if time else ""
    return f"Interference of {case.band.criterion} at {case.name}{exceeded}"


def say_distance(mapped: list[Mapped]) -> str:
    worst = deciding(mapped)
    if any(each.zone.cut_off for each in mapped):
        return f"more than {worst.case.site.grid.radius_m / 1000:g} km"
    return f"{worst.separation_km:g} km"


def judge_maps(
    study: SeparationStudy, mapped: list[Mapped], area_km2: float
) -> tuple[Conclusion, str]:
    """For an interferer whose place is not yet chosen."""
    worst, who, site = deciding(mapped), study.interferer.name, study.site.name
    case, radius_km = worst.case, study.grid.radius_km
    loss = f"The minimum coupling loss (MCL) is {case.minimum_coupling_loss_db:.1f} dB"
    cut_off = any(each.zone.cut_off for each in mapped)
    unexamined = bool(case.site.provenance.unexamined_km[0])
    if not (worst.separation_km or area_km2):
        passed = Conclusion(
            verdict="compliant",
            criterion=_criterion(case),
            next_step="One such interferer needs no separation distance from the site.",
        )
        answer = f"{who} meets the protection criterion of {site} at any distance. {loss}."
        return unless_limited(passed, case.site.provenance), answer
    distance = say_distance(mapped)
    answer = (
        f"{who} at a height of {worst.height_m:g} m must be {'' if cut_off else 'at least '}"
        f"{distance} from {site} to protect {case.name}. {loss}, and the exclusion zone is "
        f"{say_km2(area_km2, at_least=cut_off)}."
    )
    conclusion = Conclusion(
        verdict="restricted",
        headline="Separation distance required",
        criterion=_criterion(case),
        next_step=f"Within {distance} of {site}, judge each planned site on its own path. "
        "The distance is for one interferer, so judge the aggregate of several too.",
    )
    if cut_off:
        return conclusion.left_open("Raise grid.radius_km, and run the study again."), answer
    if unexamined:  # A zone holds as far as it was examined, and the answer says how far.
        answer += f" High ground beyond {radius_km:g} km is not assessed."
    return conclusion, answer


def judge_sources(
    study: SeparationStudy, sources: list[Source], findings: Findings
) -> tuple[Conclusion, str]:
    """For planned sites and lines. Exact paths decide, and the maps play no part."""
    table: pd.DataFrame = findings.tables["aggregate"]
    [worst] = table.head(1).to_dict("records")
    own = [each for each in sources if each.case.name == worst["band"]]
    case, margin_db = own[0].case, worst["margin_db"]
    whose = f"The aggregate of {some([each.name for each in own], 3, ' and ')}"
    if worst["single_entry_margin_db"] <= worst["aggregate_margin_db"]:
        whose = f"The interference from {worst['worst_interferer']}"
    answer = (
        f"{whose} {'exceeds' if margin_db < 0 else 'meets'} the protection criterion of "
        f"{study.site.name} by {say_margin(margin_db)}, at {case.name}."
    )
    conclusion = Conclusion(
        verdict="compliant",
        criterion=_criterion(case),
        next_step="The interferers may proceed with the places, heights and emissions studied.",
    )
    if margin_db < 0:
        reductions = [
            f"{say_reduction(each_db)} at {band}"
            for band, each_db in table.loc[table["margin_db"] < 0, ["band", "margin_db"]].to_numpy()
        ]
        action = f"Reduce every emission by at least {some(reductions, 4)}"
        if study.planned_sites:
            failing = findings.results["planned_sites_failing"]
            size = findings.results["planned_site_count"]
            verb = "exceeds" if failing <= 1 else "exceed"
            if size > 1:
                answer += f" Single-entry, {failing or 'none'} of the {size:,} sites {verb} it."
            action += f", or lower or move the sites, starting with {worst['worst_interferer']}"
        return replace(
            conclusion, verdict="not-compliant", headline="", next_step=f"{action}."
        ), answer
    if (table["verdict"] == NOT_ASSESSED).any():
        conclusion = conclusion.left_open("Complete the lines as the warnings advise.")
        answer += " That covers only the part of the lines that was examined."
    return conclusion, answer
