"""The conclusion of an IMT study, and its answer."""

from geokit.analysis.zones import zone_at_radius
from geokit.methods.m2101.assessment import Outcome, floor_db
from geokit.methods.m2101.solution import Solution
from geokit.result import Notice
from geokit.result.conclusion import Conclusion
from geokit.result.phrases import count, say_km2, say_level, some


def conclude(solution: Solution, list_files: list[str]) -> tuple[Conclusion, str]:
    """`list_files` are the mitigated lists that the result has."""
    worst, open_points = solution.worst, solution.open_points
    if solution.exclusion is not None:
        conclusion, answer = _restricted(solution)
    elif worst.fails:
        conclusion, answer = _failed(solution, list_files)
    elif worst.passes:
        answer = _finding(worst)
        if (criteria := sum(len(each.victim.criteria) for each in solution.assessments)) > 1:
            answer += f" That is the least margin of {criteria} criteria."
        conclusion = Conclusion(
            verdict="compliant",
            criterion=worst.criterion.words,
            next_step="The networks may be authorised with the parameters that were studied.",
        )
    else:
        warning = Notice(
            "imt-undecided",
            f"The simulation cannot tell the interference at {worst.victim.name} from its "
            f"{worst.criterion.name} criterion with {_confidence(solution)} confidence.",
            "Raise monte_carlo.max_batches, or lower the networks' power.",
        )
        solution.site.provenance.warn(warning)
        lowest = say_level(floor_db(worst.margin_db.low), "dB")
        answer = f"{warning.sentence} The margin may be as low as {lowest}."
        conclusion = Conclusion(
            verdict="not-assessed", criterion=worst.criterion.words, next_step=warning.remedy
        )
    if open_points and conclusion.verdict in ("compliant", "restricted"):
        first = open_points[0]
        return conclusion.left_open(first.remedy), f"{answer} {first.sentence}"
    return conclusion, answer


def _confidence(solution: Solution) -> str:
    return f"{solution.study.monte_carlo.confidence_percent:g} %"


def _finding(outcome: Outcome, where: str = "") -> str:
    victim, criterion, margin_db = outcome.victim, outcome.criterion, outcome.margin_db.value
    if criterion.key == "threshold" and victim.is_telescope:
        return (
            f"{victim.name} has a data loss of {outcome.over_percent.value:.3g} %{where}, against "
            f"a criterion of {criterion.limit.percent:g} %. The margin is "
            f"{say_level(floor_db(margin_db, 1), 'dB')}."
        )
    verb = "meets" if margin_db >= 0 else "exceeds"
    level = criterion.words.replace(" (set in the study)", "")
    return (
        f"{victim.name} {verb} its {criterion.name} criterion ({level}) by "
        f"{abs(floor_db(margin_db, 1)):.1f} dB{where}."
    )


def _restricted(solution: Solution) -> tuple[Conclusion, str]:
    exclusion, worst = solution.exclusion, solution.worst
    assert exclusion is not None
    distance_km, zone = exclusion.separation.level, exclusion.zone
    exempt = " other than the listed sectors" if solution.listed else ""
    conclusion = Conclusion(
        verdict="restricted",
        headline="Exclusion zone required",
        criterion=worst.criterion.words,
        next_step=f"Choose one area, and allow no base station in it{exempt}: the exclusion zone, "
        f"or a radius of {distance_km:g} km around {solution.site.name}. Either one is enough.",
    )
    answer = (
        f"{_finding(worst, ' with no zone')} Every criterion is met with an exclusion zone of "
        f"{say_km2(zone.area_km2, at_least=zone.cut_off)}, or with a separation distance of "
        f"{distance_km:g} km."
    )
    if zone.cut_off:
        warning = zone_at_radius("The exclusion zone")
        solution.site.provenance.warn(warning)
        # A licence area that lies within the radius has no site where the zone is cut off.
        if any(not each.is_listed and each.section.area is None for each in solution.networks):
            conclusion = conclusion.left_open(warning.remedy)
    return conclusion, answer


def _failed(solution: Solution, list_files: list[str]) -> tuple[Conclusion, str]:
    worst, reductions, provenance = solution.worst, solution.reductions, solution.site.provenance
    answer = _finding(worst)
    if (others := sum(each.worst.fails for each in solution.assessments) - 1) > 0:
        answer += f" A criterion is also exceeded at {count(others, 'other victim')}."
    if reductions is None:
        provenance.warn(
            Notice(
                "mitigation-not-found",
                "No reduction of the listed base stations' power is enough by itself, and no "
                "exclusion zone is. The user equipment or a density exceeds a criterion too.",
                "Give a density a min_distance_km, or study each network by itself.",
            )
        )
        next_step = "Do not authorise the networks as they are planned."
    else:
        reduced = reductions.reduction_db[(reductions.reduction_db > 0) & ~reductions.switched_off]
        actions = (
            [f"up to {reduced.max():g} dB less power at {count(len(reduced), 'sector')}"]
            if len(reduced)
            else []
        )
        if off := int(reductions.switched_off.sum()):
            actions.append(f"{count(off, 'sector')} switched off")
        extent = ", as far as it was assessed," if solution.open_points else ""
        answer += f" Every criterion{extent} is met with {' and '.join(actions)}."
        where = some(list_files, 3) if len(list_files) == len(solution.listed) else "sectors.csv"
        next_step = f"Require the operator to lower the sectors' power as in {where}."
        if any(each.section.has_unwanted_trp for each in solution.listed):
            answer += " Their unwanted emissions must fall by as much."
            next_step = (
                "Require the operator to lower both the sectors' power and their unwanted "
                f"emissions as in {where}. Less power alone does not lower a stated TRP."
            )
    conclusion = Conclusion(
        verdict="not-compliant", criterion=worst.criterion.words, next_step=next_step
    )
    return conclusion, answer
