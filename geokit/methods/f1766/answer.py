"""What an F.1766 study concludes, and the words of its answer."""

from dataclasses import dataclass

import pandas as pd

from geokit.analysis.layers import Row
from geokit.methods.f1766.boundaries import NO_ZONE, Circle, is_cut_off
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.zones import Outcome
from geokit.propagation.model import missing_propagation
from geokit.result import Notice
from geokit.result.phrases import count, describe_skipped, some
from geokit.scenario.assumptions import SCENARIO_CODES
from geokit.scenario.site import Site

# Warnings on the site, terrain and refractivity. They hold whatever the networks and the search
# are, so the answer only points to them. Any other warning puts "no zone is needed" in doubt.
SITE_CODES = (
    *SCENARIO_CODES,
    "default-refractivity",
    "site-on-water",
    "raster-thinned",
    "terrain-land-without-tile",
    "terrain-shore-as-sea",
    "terrain-source-off-map",
    "terrain-tile-missing",
    "terrain-voids-filled",
    "terrain-zero-heights",
    "f1766-clutter-counted-twice",
)


@dataclass(frozen=True)
class Conclusion:
    """The verdict on a whole study.

    Attributes:
        no_zone: Whether the exclusion zone was searched for, and no channel or band needs one.
        in_doubt: Whether a warning on the networks or the search stands against that finding.
        model_gaps: In words, the conditions of propagation that the model cannot give.
        gaps: Those, and each part of the networks that was not examined.
    """

    protected: bool
    no_zone: bool
    in_doubt: bool
    model_gaps: list[str]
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
        return _passes(outcome) and not (
            self.in_doubt or self.skipped_rows or self.model_gaps or _gaps(outcome)
        )


def conclude(study: ZoneStudy, site: Site, outcomes: list[Outcome]) -> Conclusion:
    """A zone's own margin may absorb a doubt. "No zone" has none, so any doubt withholds it."""
    no_zone = not study.zone.fixed and not any(each.needed for each in outcomes)
    in_doubt = no_zone and any(each.code not in SITE_CODES for each in site.provenance.warnings)
    if not no_zone:
        kind = "restricted" if study.zone.fixed else "exclusion"
        for outcome in outcomes:
            if not outcome.needed:
                which = f" ({outcome.name})" if outcome.name else ""
                site.provenance.warn(Notice("no-zone-needed", f"No {kind} zone is needed{which}."))
    model_gaps = missing_propagation(site.model, site.scenario.propagation.rarest_percent)
    gaps = [*model_gaps, *dict.fromkeys(gap for each in outcomes for gap in _gaps(each))]
    protected = all(map(_passes, outcomes)) and not (
        gaps or in_doubt or site.provenance.skipped_rows
    )
    return Conclusion(protected, no_zone, in_doubt, model_gaps, gaps, site.provenance.skipped_rows)


def _passes(outcome: Outcome) -> bool:
    """A pass that a closer check clearly overturns came only from a simplification."""
    return outcome.judged.verdict.passes and not outcome.contradicted


def _gaps(outcome: Outcome) -> list[str]:
    """What the study puts in an outcome's aggregate, and was not examined."""
    gaps = []
    for member, blocks in zip(outcome.case.members, outcome.judged.blocks, strict=True):
        network, placed = member.network, member.network.placed
        name = f'"{network.name}"'
        if network.section.tiled:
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
) -> list[str]:
    # A zone that fails matters more than the one that is largest.
    shown = next((each for each in outcomes if not each.judged.verdict.passes), leading)
    if conclusion.no_zone:
        shown = max(outcomes, key=lambda each: each.judged.verdict.percent)
        sentences = _with_no_zone(study, site, shown, conclusion)
    else:
        sentences = _with_zone(study, outcomes, shown, leading, results, conclusion)
    channels = {member.network.section.channel for member in shown.case.members}
    if len(channels) > 1:
        sentences.append(f"That is the aggregate of {len(channels)} channels.")
    if study.zone.judge_channels_separately:
        sentences.append("Each channel is judged separately.")
    if conclusion.gaps:
        sentences.append(f"Not assessed: {some(conclusion.gaps, 3, '; ')}.")
    if not conclusion.no_zone:
        sentences += _stations_taken(outcomes, shown)
    if any(
        is_cut_off(each.exclusion, site, member.network.section.height_m)
        for each in outcomes
        for member, _ in each.own
    ):
        sentences.append("The map's rim cuts the zone off.")
    for check in dict.fromkeys(check for each in outcomes for check in each.contradicted):
        sentences.append(f"A check with {check} does not bear this out: see the warnings.")
    return sentences


def _with_no_zone(
    study: ZoneStudy, site: Site, shown: Outcome, conclusion: Conclusion
) -> list[str]:
    terms = f", with restricted transmitters {shown.restricted}" if shown.judged.restricts else ""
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
    if shown.judged.restricts:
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


def _stations_taken(outcomes: list[Outcome], shown: Outcome) -> list[str]:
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
    taken = stations["name"][stations["status"] == "excluded"].tolist()
    names = f", which may not transmit: {some(taken, 3)}" if taken else ""
    return [f"The zone takes {len(taken):,} of {count(len(stations), 'station')}{names}."]
