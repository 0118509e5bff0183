"""What an M.1316 study concludes, and the words of its answer."""

import math
from dataclasses import dataclass

from geokit.config.data_loss import describe_criterion, describe_limit
from geokit.methods.m1316.assumptions import time_limits
from geokit.methods.m1316.config import ALLOWED_PERCENT, EDITION, CallStudy
from geokit.methods.m1316.steps import Step
from geokit.result import Notice
from geokit.result.conclusion import Conclusion, Verdict
from geokit.result.notices import as_notice, with_code
from geokit.result.phrases import say_km2, some
from geokit.scenario.assumptions import TERRAIN_GAP_CODES
from geokit.scenario.site import Site

# Warnings that a distance or a zone may be too small, although it passes the statistical test.
UNDERSIZE_CODES = (
    "m1316-beam-beyond-terrain",
    "m1316-near-beam-edge",
    "zone-at-radius",
    "m1316-calls-blocked",
    "m1316-channel-overflow",
    "m1316-stronger-in-band",
    "m1316-thin-traffic",
    "population-data-missing",
    "prescribed-loss-out-of-range",
    *TERRAIN_GAP_CODES,
)


@dataclass(frozen=True)
class Solution:
    """The sizes that the three steps found.

    Attributes:
        zones, areas_km2, reaches_km: By "restriction" and "exclusion", for those that the study
            asks for.
        is_circle_too_small: Whether the restriction zone reaches beyond the separation distance.
    """

    separation: Step
    zones: dict[str, Step]
    areas_km2: dict[str, float]
    reaches_km: dict[str, float]
    is_circle_too_small: bool

    def needs(self, zone: str) -> bool:
        return zone in self.zones and self.zones[zone].size > 0

    @property
    def zones_decide(self) -> bool:
        """Whether the local traffic needs more than the separation distance."""
        return self.is_circle_too_small or (self.needs("restriction") and not self.separation.size)


def conclude(
    study: CallStudy, site: Site, solution: Solution, threshold_dbw_per_mhz: float
) -> Conclusion:
    """Every size that a search finds meets the criterion, so no verdict is "not-compliant"."""
    headline = ""
    if solution.zones_decide:
        headline = "Restriction zone required"
    elif solution.separation.size:
        headline = "Separation distance required"
    verdict: Verdict
    if cautions := _cautions(study, site):
        verdict = "not-assessed"
        headline = f"{headline}, but not fully assessed" if headline else ""
        remedies = [each.remedy for each in cautions if each.remedy]
        remedy = remedies[0] if remedies else "Remove the cause of each warning."
        next_step = f"{remedy} Take no decision until the study has been run again."
    elif headline:
        verdict, next_step = "restricted", _licence_condition(study, solution)
        if study.propagation.is_prescribed:
            next_step += " First check the sizes with P.452, since this loss leaves out ducting."
    else:
        verdict = "compliant"
        next_step = "Authorize the system only for the traffic and the emissions that were studied."
    if verdict != "not-assessed" and study.system.channel_traffic_percent is not None:
        next_step += " Make the operator's shares of traffic by channel a condition of the licence."
    criterion = describe_criterion(study.protection, _limit(study), threshold_dbw_per_mhz)
    return Conclusion(verdict=verdict, criterion=criterion, next_step=next_step, headline=headline)


def word_answer(study: CallStudy, site: Site, solution: Solution, model: str) -> str:
    separation, is_partial = solution.separation, study.beyond_terrain_percent() > 0
    least = "at least " if separation.at_edge or is_partial else ""
    distance = f"{least}{separation.size:g} km"
    if solution.zones_decide:
        need = f"near {study.site.name} need {_word_zones(solution)}"
        percent = max(step.judged.verdict.percent for step in solution.zones.values())
        other = f"The separation distance for evenly spread callers is {distance}"
        other += ", which may be too little here." if solution.is_circle_too_small else "."
    else:
        need = f"must stay {distance}" if separation.size else "need no separation"
        need += f" from {study.site.name}"
        percent = separation.judged.verdict.percent
        other = f"The local traffic needs {_word_zones(solution)}."
    sentences = [
        f"By {model}, satellite phones (MSS) {need}.",
        f"The data loss is then {percent:.1f} %, against a protection criterion of "
        f"{_limit(study)}.",
    ]
    if solution.zones:
        sentences.append(other)
    gaps = [f"the terrain beyond {study.grid.radius_km:g} km"] if is_partial else []
    if time_limits(study, site):
        gaps.append("time percentages that the model does not cover")
    if gaps:
        sentences.append(f"Not assessed: {', and '.join(gaps)}.")
    elif _cautions(study, site):
        sentences.append("That is not conclusive: see the warnings.")
    return " ".join(sentences)


def _cautions(study: CallStudy, site: Site) -> list[Notice]:
    warnings = map(as_notice, site.provenance.warnings)
    return [*time_limits(study, site), *with_code(warnings, *UNDERSIZE_CODES)]


def _limit(study: CallStudy) -> str:
    is_m1316s = study.protection.max_percent == ALLOWED_PERCENT
    return describe_limit(study.protection, f"{EDITION}, Annex 1" if is_m1316s else None)


def _word_zones(solution: Solution) -> str:
    if not solution.needs("restriction"):
        return "no restriction zone"
    areas = {
        name: say_km2(solution.areas_km2[name], at_least=step.at_edge)
        + ("" if step.at_edge else f" (out to {math.ceil(solution.reaches_km[name]):,} km)")
        for name, step in solution.zones.items()
    }
    words = f"a restriction zone of {areas['restriction']}"
    if solution.needs("exclusion"):
        return f"{words}, with an exclusion zone of {areas['exclusion']}"
    return f"{words}, with no exclusion zone" if "exclusion" in areas else words


def _licence_condition(study: CallStudy, solution: Solution) -> str:
    in_circle = f"block calls within {solution.separation.size:g} km of the telescope"
    if not solution.needs("restriction"):
        return f"Require the MSS operator to {in_circle} during observations."
    in_zones = "block calls in the restriction zone"
    if (agreed := study.exclusion) is not None:
        terms = [f"{agreed.reduction_db:g} dB less power"] if agreed.reduction_db else []
        if agreed.channels_mhz:
            channels = some([f"{each:g}" for each in agreed.channels_mhz])
            terms.append(f"only the agreed channels ({channels} MHz)")
        in_zones = f"use {' and '.join(terms)} in the restriction zone"
        if solution.needs("exclusion"):
            in_zones = f"block calls in the exclusion zone and {in_zones}"
    if solution.zones_decide:
        return f"Require the MSS operator, during observations, to {in_zones}."
    return f"Require the MSS operator, during observations, to {in_circle}, or else to {in_zones}."
