"""What an F.1766 study concludes."""

from dataclasses import dataclass

from geokit.config.data_loss import describe_criterion, describe_limit
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.zones import Outcome
from geokit.propagation.model import missing_propagation
from geokit.result import Notice
from geokit.result.conclusion import Conclusion, Verdict
from geokit.result.notices import as_notice, with_code
from geokit.result.phrases import count, describe_skipped
from geokit.scenario.assumptions import SCENARIO_CODES
from geokit.scenario.site import Site

# Warnings on the site, terrain and refractivity. They hold whatever the networks and the search
# are, so the answer only points to them. Any other warning withholds "no zone is needed".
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
    "other-column-unread",  # A loss that is not counted errs towards more interference.
)
# Warnings that a zone may be too small, although it passes the statistical test.
UNDERSIZE_CODES = (
    "zone-at-radius",
    "interferers-beyond-radius",
    "line-of-sight-beyond-radius",
    "f1766-block-under-one-station",
    "f1766-block-too-large",
    "population-data-missing",
    "beam-statistic-out-of-channel",
)
# The warnings that go with a result that is not `protected`, although nothing clearly fails.
UNPROTECTED_CODES = (
    "verdict-undecided",
    "f1766-fails-with-spread-blocks",
    "f1766-fails-over-horizon",
    "f1766-network-beyond-radius",
    "f1766-station-column-unread",
    "f1766-block-column-unread",
    "no-time-statistics",
    "time-percent-clamped",
)


@dataclass(frozen=True)
class Assessment:
    """What a whole study shows, and what it leaves open.

    Attributes:
        no_zone: Whether the exclusion zone was searched for, and no channel or band needs one.
        is_unconfirmed: Whether a warning on the networks or the search stands against that finding.
        model_gaps: In words, the conditions of propagation that the model cannot give.
        gaps: Those, and each part of the networks that was not examined.
        cautions: The warnings that withhold a verdict, even if the telescope is `protected`.
    """

    protected: bool
    no_zone: bool
    is_unconfirmed: bool
    model_gaps: list[str]
    gaps: list[str]
    skipped_rows: int
    cautions: list[Notice]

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
            self.is_unconfirmed or self.skipped_rows or self.model_gaps or _gaps(outcome)
        )


def assess(study: ZoneStudy, site: Site, outcomes: list[Outcome]) -> Assessment:
    """A zone's own margin may absorb a warning. With no zone, any warning withholds a pass."""
    provenance = site.provenance
    no_zone = not study.zone.fixed and not any(each.needed for each in outcomes)
    against = [each for each in map(as_notice, provenance.warnings) if each.code not in SITE_CODES]
    is_unconfirmed = no_zone and bool(against)
    is_limited = any(each.excludes or each.judged.restricts for each in outcomes)
    cautions = with_code(against, *UNDERSIZE_CODES) if is_limited and not no_zone else against
    if not no_zone:
        kind = "restricted" if study.zone.fixed else "exclusion"
        for outcome in outcomes:
            if not outcome.needed:
                which = f" ({outcome.name})" if outcome.name else ""
                words = f"No {kind} zone is needed{which}."
                provenance.warn(Notice("no-zone-needed", words, for_operator=True))
    model_gaps = missing_propagation(site.model, site.scenario.propagation.rarest_percent)
    gaps = [*model_gaps, *dict.fromkeys(gap for each in outcomes for gap in _gaps(each))]
    skipped_rows = provenance.skipped_rows
    protected = all(map(_passes, outcomes)) and not (gaps or is_unconfirmed or skipped_rows)
    return Assessment(protected, no_zone, is_unconfirmed, model_gaps, gaps, skipped_rows, cautions)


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


def conclude(
    study: ZoneStudy,
    site: Site,
    telescope: Telescope,
    outcomes: list[Outcome],
    assessment: Assessment,
) -> Conclusion:
    """The verdict is "compliant" only if every transmitter of the study may operate as it is."""
    excludes = any(each.excludes for each in outcomes)
    restricts = any(each.judged.restricts for each in outcomes)
    verdict: Verdict
    headline = ""
    if any(each.judged.verdict.decided and not each.judged.verdict.passes for each in outcomes):
        verdict = "not-compliant"
        next_step = (
            "Do not authorize the networks as proposed: require a larger exclusion zone, or lower "
            "emissions towards the telescope."
        )
    elif not assessment.protected or assessment.cautions:
        verdict, next_step = "not-assessed", _step_to_complete(site, assessment)
        if not study.zone.fixed and not assessment.no_zone:
            headline = "Exclusion zone required, but not fully assessed"
    elif excludes or restricts:
        verdict, next_step = "restricted", _licence_condition(study, excludes, restricts)
        if not study.zone.fixed:
            headline = (
                "Restricted zone required" if assessment.no_zone else "Exclusion zone required"
            )
        elif restricts and any(each.search for each in outcomes):
            headline = "Restricted zone required"
        else:
            headline = "Proposed zone is sufficient"
    else:
        verdict = "compliant"
        next_step = "Authorize the networks only as studied, and assess any addition to them."
    limit = describe_limit(study.protection)
    criterion = describe_criterion(study.protection, limit, telescope.threshold_dbw_per_mhz)
    return Conclusion(verdict=verdict, criterion=criterion, next_step=next_step, headline=headline)


def _step_to_complete(site: Site, assessment: Assessment) -> str:
    if assessment.skipped_rows:
        return "Correct the rows that were left out, and run the study again."
    warnings = map(as_notice, site.provenance.warnings)
    causes = [] if assessment.protected else with_code(warnings, *UNPROTECTED_CODES)
    remedies = [each.remedy for each in (*causes, *assessment.cautions) if each.remedy]
    remedy = remedies[0] if remedies else "Remove the cause of each warning."
    return f"{remedy} Take no decision until the study has been run again."


def _licence_condition(study: ZoneStudy, excludes: bool, restricts: bool) -> str:
    conditions = ["no transmitter operates inside the exclusion zone as mapped"] if excludes else []
    if restricts:
        conditions.append("the agreed terms apply in the restricted zone")
    heights_m = {network.height_m for network in study.network}
    if all(network.stations is not None for network in study.network):
        last = "any station not in this list is assessed first"
    elif len(heights_m) == 1:
        last = f"no antenna is more than {max(heights_m):g} m above the ground"
    else:
        last = "no antenna is higher than in this study"
    conditions.append("the emissions are no higher than studied")
    return f"Make it a licence condition that {', that '.join(conditions)}, and that {last}."
