"""The words of an F.1766 study's answer, which follow its headline."""

import pandas as pd

from geokit.analysis.layers import Row
from geokit.config.data_loss import describe_limit
from geokit.methods.f1766.boundaries import is_cut_off, is_no_zone
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.verdict import Assessment
from geokit.methods.f1766.zones import Outcome
from geokit.result.notices import with_code
from geokit.result.phrases import count, say_km2, some
from geokit.scenario.beams import Beams
from geokit.scenario.site import Site


def word_answer(
    study: ZoneStudy,
    site: Site,
    outcomes: list[Outcome],
    leading: Outcome,
    results: Row,
    assessment: Assessment,
) -> list[str]:
    shown = deciding_outcome(outcomes, leading, assessment)
    if assessment.no_zone:
        sentences = _with_no_zone(study, site, shown, assessment)
    else:
        sentences = _with_zone(study, outcomes, shown, leading, results, assessment)
    channels = {member.network.section.channel for member in shown.case.members}
    if len(channels) > 1:
        sentences.append(f"That is the aggregate of {len(channels)} channels.")
    if study.zone.judge_channels_separately:
        sentences.append("Each channel is judged separately.")
    if study.beams and with_code(site.provenance.assumptions, "beam-statistic"):
        words = Beams(statistic=study.beams.statistic, percent=study.beams.percent).words
        sentences.append(f"Each array takes its {words}.")
    if assessment.no_zone:
        return sentences + _left_open(site, outcomes, assessment)
    sentences += _stations_excluded(outcomes, shown)
    if left_open := _left_open(site, outcomes, assessment):
        return sentences + left_open
    if assessment.cautions:
        sentences.append("That is not conclusive: see the warnings.")
    elif len(sentences) == 1 and assessment.protected and "circle_radius_km" in results:
        distance_km = results["circle_radius_km"]
        sentences.append(f"For comparison, the separation distance is {distance_km:g} km.")
    return sentences


def deciding_outcome(outcomes: list[Outcome], leading: Outcome, assessment: Assessment) -> Outcome:
    """A zone that fails matters more than the one that is largest."""
    if assessment.no_zone:
        return max(outcomes, key=lambda each: each.judged.verdict.percent)
    failing = [each for each in outcomes if not each.judged.verdict.passes]
    return max(failing, key=lambda each: each.judged.verdict.decided, default=leading)


def _data_loss(study: ZoneStudy, shown: Outcome, assessment: Assessment) -> str:
    cause = " from what was assessed" if assessment.not_assessed else ""
    return (
        f"the data loss at {study.site.name}{cause} is {shown.judged.verdict.percent:.2f} %, "
        f"against a protection criterion of {describe_limit(study.protection)}"
    )


def _with_no_zone(
    study: ZoneStudy, site: Site, shown: Outcome, assessment: Assessment
) -> list[str]:
    terms = f", with restricted transmitters {shown.restricted}" if shown.judged.restricts else ""
    data_loss = _data_loss(study, shown, assessment)
    if not assessment.protected:
        return [
            "An exclusion zone may be needed: see the warnings.",
            f"Without one{terms}, {data_loss}.",
        ]
    sentences = [f"No exclusion zone is needed for the networks of this study{terms}: {data_loss}."]
    if any(member.network.runs_on for member in shown.case.members):
        sentences.append(f"Transmitters are counted out to {study.grid.radius_km:g} km.")
    if site.provenance.warnings:
        sentences.append("Read the warnings before you rely on this.")
    return sentences


def _with_zone(
    study: ZoneStudy,
    outcomes: list[Outcome],
    shown: Outcome,
    leading: Outcome,
    results: Row,
    assessment: Assessment,
) -> list[str]:
    # Channels that are added share one level, so none of them is named for it.
    named = shown.name and any(each.case is not shown.case for each in outcomes)
    notes = [shown.name] if named else []
    terms = "no exclusion zone"
    if not is_no_zone(shown.exclusion):
        terms = f"no transmitters {shown.exclusion}"
        if shown.case is leading.case:
            notes.insert(0, say_km2(results["zone_area_km2"]))
    if notes:
        terms += f" ({', '.join(notes)})"
    if shown.judged.restricts:
        terms += f" and restricted transmitters {shown.restricted}"
    sentences = [f"With {terms}, {_data_loss(study, shown, assessment)}."]
    if not shown.judged.verdict.decided:
        sentences.append("That is too close to the criterion to decide.")
    areas = {zone["area_km2"] for zone in results["zones"]}
    if shown.case is leading.case and (named or len(areas) > 1):
        sentences.append(f"That zone is the largest of {len(results['zones'])}.")
    return sentences


def _left_open(site: Site, outcomes: list[Outcome], assessment: Assessment) -> list[str]:
    sentences = []
    if assessment.gaps:
        sentences.append(f"Not assessed: {some(assessment.gaps, 3, '; ')}.")
    if any(
        is_cut_off(each.exclusion, site, member.network.section.height_m)
        for each in outcomes
        for member, _ in each.own
    ):
        sentences.append("The zone extends beyond the calculation radius.")
    for check in dict.fromkeys(check for each in outcomes for check in each.contradicted):
        sentences.append(f"In a check with {check}, the criterion is exceeded.")
    return sentences


def _stations_excluded(outcomes: list[Outcome], shown: Outcome) -> list[str]:
    """Each channel's stations against its own zone, in the band of the outcome that is shown."""
    listed = [
        blocks
        for outcome in outcomes
        for member, blocks in outcome.own
        if member.network.section.stations is not None
        and outcome.case.in_band == shown.case.in_band
    ]
    if not listed:
        return []
    stations = pd.concat(listed)
    excluded = stations["name"][stations["status"] == "excluded"].tolist()
    names = f", which may not transmit: {some(excluded, 3)}" if excluded else ""
    return [f"The zone excludes {len(excluded):,} of {count(len(stations), 'station')}{names}."]
