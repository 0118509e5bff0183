"""The method `separation`: one kind of interferer against one site."""

import math
from contextlib import suppress

from geokit.config.method import Method
from geokit.errors import InputError
from geokit.findings.worst_paths import MOST_PATHS
from geokit.geo.grid import MOST_CELLS
from geokit.methods.separation.cases import read_cases
from geokit.methods.separation.conclusion import judge_maps, judge_sources, say_distance
from geokit.methods.separation.config import SeparationStudy
from geokit.methods.separation.lines import Lines, add_lines
from geokit.methods.separation.maps import map_cases, report_maps
from geokit.methods.separation.planned_sites import PlannedSites
from geokit.methods.separation.sources import Source, aggregate_table
from geokit.result import Notice, PathResult, Result
from geokit.result.builder import build_result, final_notices
from geokit.result.judgement import withhold_pass
from geokit.result.phrases import count, some
from geokit.scenario.assumptions import propagation_setting
from geokit.workers import Workers

_MOST_MAPS = 200
# RA.1513's data loss for one network.
_DATA_LOSS_PERCENT = 2.0
# The warnings under which the interference may be understated.
_UNDERSTATING = (
    "time-over-data-loss",
    "no-enhanced-propagation",
    "clutter-counted-twice",
    "eirp-below-power",
)


class SeparationDistance(Method):
    """A study of the interferer anywhere around the site and, if they are known, at its places."""

    study_type = SeparationStudy

    def __init__(self, study: SeparationStudy, workers: Workers) -> None:
        self.study, self.heights_m = study, study.interferer.heights_m
        self.site = study.make_site(workers)
        self.cases = read_cases(study, self.site)
        maps = len(self.cases) * len(self.heights_m)
        if maps > _MOST_MAPS or maps * math.prod(self.site.grid.shape) > MOST_CELLS:
            raise InputError(
                f"The bands and heights make {maps:,} maps. The limits are {_MOST_MAPS} maps and "
                f"{MOST_CELLS:,} cells in all. Study fewer at once, or raise grid.cell_m."
            )
        self._state()
        self.planned_sites = None
        if study.planned_sites:
            self.planned_sites = PlannedSites(study.planned_sites, self.cases, self.heights_m)
        self.lines = [
            Lines(section, f"lines.{index}", self.cases)
            for index, section in enumerate(study.lines)
        ]

    def describe(self) -> Result:
        losses = [f"{each.minimum_coupling_loss_db:.1f} dB at {each.name}" for each in self.cases]
        return build_result(
            self.site.provenance,
            f"A run would map {count(len(self.cases), 'band')} at "
            f"{count(len(self.heights_m), 'height')}. The minimum coupling loss (MCL) is "
            f"{some(losses)}.",
            {},
        )

    def run(self) -> Result:
        provenance, mapped = self.site.provenance, map_cases(self.cases, self.heights_m)
        findings, area_km2 = report_maps(mapped)
        conclusion, answer = judge_maps(self.study, mapped, area_km2)
        sources: list[Source] = []
        if self.planned_sites:
            sources += self.planned_sites.add_to(findings)
        if self.lines:
            sources += add_lines(self.lines, self.heights_m, findings)
        if sources:
            findings.tables = {"aggregate": aggregate_table(sources)} | findings.tables
            findings.results["margin_db"] = findings.tables["aggregate"]["margin_db"][0]
            conclusion, answer = judge_sources(self.study, sources, findings)
            answer += f" The separation distance is {say_distance(mapped)}."
        warnings = final_notices(provenance)[1]
        conclusion, answer = withhold_pass(conclusion, answer, warnings, *_UNDERSTATING)
        return build_result(
            provenance,
            answer,
            {"model": self.site.model.edition} | findings.results,
            conclusion=conclusion,
            rasters=findings.rasters,
            layers=findings.layers,
            tables=findings.tables,
            curves=findings.curves,
            paths=self._worst_paths(sources),
        )

    def _worst_paths(self, sources: list[Source]) -> dict[str, PathResult]:
        """Each interferer's in its worst band."""
        paths: dict[str, PathResult] = {}
        if self.site.scenario.propagation.on_terrain:
            for each in sorted(sources, key=lambda each: -each.single_db):
                if each.worst_name not in paths and len(paths) < MOST_PATHS:
                    with suppress(InputError):  # A place at the foot of the site has no profile.
                        paths[each.worst_name] = each.trace()
        return paths

    def _state(self) -> None:
        provenance, propagation = self.site.provenance, self.site.scenario.propagation
        settings, cases = provenance.settings, self.cases
        if len({each.band.frequency_ghz for each in cases}) > 1:
            words = propagation_setting(self.site.scenario, "each band's frequency")
            settings["Propagation"] = words
            del provenance.layers["site"].features["frequency_ghz"]
        heights = ", ".join(f"{each:g}" for each in self.heights_m)
        settings["Interferer's height"] = f"{heights} m above the ground"
        for label, texts in {
            "Emission": [each.emission.words for each in cases],
            "Victim's gain": [each.band.antenna_words for each in cases],
            "Criterion": [each.band.criterion for each in cases],
        }.items():
            if len(set(texts)) == 1:
                settings[label] = texts[0]
            else:
                for case, own in zip(cases, texts, strict=True):
                    settings[f"{label} at {case.name}"] = own
        provenance.assume(
            Notice(
                "emission-centred-on-band",
                "The interferer radiates its whole emission towards the site, all the time. The "
                "emission is flat, and is centred on each band in turn.",
            )
        )
        if any(each.emission.field_distance_m for each in cases):
            provenance.assume(
                Notice(
                    "field-in-free-space",
                    "The field strength is converted to an e.i.r.p. in free space, with nothing "
                    "taken off for the test site's ground reflection or for a quasi-peak detector.",
                )
            )
        if propagation.on_terrain and propagation.percent is None:
            provenance.warn(
                Notice(
                    "no-enhanced-propagation",
                    f"{propagation.edition} leaves out enhanced propagation, which raises "
                    "interference.",
                    "Use P.452.",
                )
            )
        is_telescope = any(each.observation for each in self.study.victim)
        if is_telescope and (propagation.percent or 0) > _DATA_LOSS_PERCENT:
            provenance.warn(
                Notice(
                    "time-over-data-loss",
                    f"The threshold may be exceeded for {propagation.time}, but ITU-R RA.1513 "
                    f"allows one network a data loss of only {_DATA_LOSS_PERCENT:g} %.",
                    f"Set propagation.time_percent to {_DATA_LOSS_PERCENT:g} or less.",
                )
            )
