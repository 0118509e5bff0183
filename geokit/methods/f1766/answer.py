"""What an F.1766 study concludes, and the words of its answer."""

from dataclasses import dataclass

import pandas as pd

from geokit.analysis.layers import Row
from geokit.methods.f1766.boundaries import NO_ZONE, Circle
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.zones import Outcome
from geokit.result.phrases import count, describe_skipped, some
from geokit.scenario.site import Site

CUT_OFF = "cut off at the rim"


@dataclass(frozen=True)
class Conclusion:
    """The verdict on a whole study.

    Attributes:
        no_zone: Whether the exclusion zone was searched for, and no channel or band needs one.
        in_doubt: Whether a warning on the networks or the search stands against that finding.
        gaps: In words, each part of the networks that was not examined.
    """

    protected: bool
    no_zone: bool
    in_doubt: bool
    gaps: list[str]
    skipped_rows: int

    @property
    def not_assessed(self) -> list[str]:
        return [*self.gaps, describe_skipped(self.skipped_rows)] if self.skipped_rows else self.gaps

    @property
    def zone_needed(self) -> bool | None:
        """None if the search found no need, and that cannot be relied on."""
        if not self.no_zone:
            return True
        return False if self.protected else None

    def protects(self, outcome: Outcome) -> bool:
        return _passes(outcome) and not (self.in_doubt or self.skipped_rows or _gaps(outcome))


def conclude(study: ZoneStudy, site: Site, outcomes: list[Outcome]) -> Conclusion:
    """A zone's own margin may absorb a doubt. "No zone" has none, so any doubt withholds it."""
    no_zone = not study.zone.fixed and not any(each.needed for each in outcomes)
    in_doubt = no_zone and any(each not in site.own_warnings for each in site.provenance.warnings)
    if not no_zone:
        kind = "restricted" if study.zone.fixed else "exclusion"
        site.provenance.warnings += [
            f"No {kind} zone is needed{f' ({each.name})' if each.name else ''}."
            for each in outcomes
            if not each.needed
        ]
    gaps = list(dict.fromkeys(gap for each in outcomes for gap in _gaps(each)))
    protected = all(map(_passes, outcomes)) and not (
        gaps or in_doubt or site.provenance.skipped_rows
    )
    return Conclusion(protected, no_zone, in_doubt, gaps, site.provenance.skipped_rows)


def _passes(outcome: Outcome) -> bool:
    """A pass that a closer check clearly overturns came only from a simplification."""
    return outcome.judged.verdict.passes and not outcome.contradicted


def _gaps(outcome: Outcome) -> list[str]:
    """What the study puts in an outcome's aggregate, and was not examined."""
    gaps = []
    for member, blocks in zip(outcome.case.members, outcome.judged.blocks, strict=True):
        network, placed = member.network, member.network.placed
        name = f'"{network.name}"'
        if network.table.tiled:
            if placed.cut_off:
                gaps.append(f"the area of {name} beyond the calculation radius")
            continue
        if len(placed.beyond):
            beyond = count(len(placed.beyond), network.noun)
            gaps.append(f"{beyond} of {name} beyond the calculation radius")
        if crossing := int((blocks["beyond_percent"] > 0).sum()):
            parts = f"part of {count(crossing, 'block')}"
            gaps.append(f"{parts} of {name}, beyond the calculation radius")
        if unread := int(((blocks["unread_columns"] != "") & (blocks.status != "excluded")).sum()):
            gaps.append(f"{count(unread, network.noun)} of {name} with a column that is not read")
    return gaps


def word_answer(
    study: ZoneStudy,
    site: Site,
    outcomes: list[Outcome],
    leading: Outcome,
    results: Row,
    conclusion: Conclusion,
) -> str:
    # A zone that fails matters more than the one that is largest.
    shown = next((each for each in outcomes if not each.judged.verdict.passes), leading)
    if conclusion.no_zone:
        shown = max(outcomes, key=lambda each: each.judged.verdict.percent)
        sentences = _with_no_zone(study, site, shown, conclusion)
    else:
        sentences = _with_zone(study, outcomes, shown, leading, results, conclusion)
    channels = {member.network.table.channel for member in shown.case.members}
    if len(channels) > 1:
        sentences.append(f"That is the aggregate of {len(channels)} channels.")
    if study.zone.judge_channels_separately:
        sentences.append("Each channel is judged separately.")
    if conclusion.gaps:
        sentences.append(f"Not assessed: {some(conclusion.gaps, 3, '; ')}.")
    if not conclusion.no_zone:
        sentences += _stations_taken(outcomes, shown)
    if any(zone["name"].endswith(CUT_OFF) for zone in results["zones"]):
        sentences.append("The map's rim cuts the zone off.")
    for check in dict.fromkeys(check for each in outcomes for check in each.contradicted):
        sentences.append(f"A check with {check} does not bear this out: see the warnings.")
    return " ".join(sentences)


def _with_no_zone(
    study: ZoneStudy, site: Site, shown: Outcome, conclusion: Conclusion
) -> list[str]:
    terms = f", with restricted transmitters {shown.restricted}" if _restricts(shown) else ""
    data_loss = (
        f"the data loss at {study.site.name} is {shown.judged.verdict.percent:.2f} %, against "
        f"{study.protection.max_percent:g} % allowed"
    )
    if not conclusion.protected:
        return [
            "In doubt: an exclusion zone may be needed.",
            f"The search finds no need for one{terms}, since {data_loss}, but the warnings stand "
            "against that.",
        ]
    sentences = [
        f"No exclusion zone is needed for the networks of this study{terms}: {data_loss}.",
    ]
    if any(member.network.runs_on for member in shown.case.members):
        sentences.append(f"Transmitters are counted to {study.grid.radius_km:g} km.")
    if site.provenance.warnings:
        sentences.append("Read the warnings before you rely on this.")
    return sentences


def _with_zone(
    study: ZoneStudy,
    outcomes: list[Outcome],
    shown: Outcome,
    leading: Outcome,
    results: Row,
    conclusion: Conclusion,
) -> list[str]:
    verdict = shown.judged.verdict
    # Channels that are added share one level, so none of them is named for it.
    named = shown.name and any(each.case is not shown.case for each in outcomes)
    notes = [shown.name] if named else []
    terms = "no exclusion zone"
    if shown.exclusion not in (NO_ZONE, Circle(0)):
        terms = f"no transmitters {shown.exclusion}"
        if shown.case is leading.case:
            notes.insert(0, f"{results['zone_area_km2']:,.0f} km²")
    if notes:
        terms += f" ({', '.join(notes)})"
    if _restricts(shown):
        terms += f" and restricted transmitters {shown.restricted}"
    finding, cause = "is protected" if verdict.passes else "is not protected", ""
    if not verdict.decided or (verdict.passes and not conclusion.protected):
        finding = "is not shown to be protected"
    if conclusion.not_assessed:
        cause = " by what was assessed"
    sentences = [
        f"With {terms}, {study.site.name} {finding}: {verdict.percent:.2f} % of observations are "
        f"spoilt{cause}, against {study.protection.max_percent:g} % allowed."
    ]
    areas = {zone["area_km2"] for zone in results["zones"]}
    if shown.case is leading.case and (named or len(areas) > 1):
        sentences[0] += f" That is the largest of {len(results['zones'])} zones."
    return sentences


def _restricts(outcome: Outcome) -> bool:
    return any("restricted" in "".join(blocks["status"]) for blocks in outcome.judged.blocks)


def _stations_taken(outcomes: list[Outcome], shown: Outcome) -> list[str]:
    """Each channel's stations against its own zone, in the band of the outcome that is shown."""
    listed = [
        blocks
        for outcome in outcomes
        for member, blocks in outcome.own
        if member.network.table.stations is not None and outcome.case.in_band == shown.case.in_band
    ]
    if not listed:
        return []
    stations = pd.concat(listed)
    taken = stations["name"][stations["status"] == "excluded"].tolist()
    names = f", which may not transmit: {some(taken, 3)}" if taken else ""
    return [f"The zone takes {len(taken):,} of {count(len(stations), 'station')}{names}."]
