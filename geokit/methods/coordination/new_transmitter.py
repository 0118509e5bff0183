"""Where one more transmitter would exceed a receiver's protection criterion."""

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.combined_map import CombinedMap
from geokit.analysis.layers import shape_layer
from geokit.analysis.margin_map import MarginMap, margin_raster
from geokit.analysis.terrain_gaps import terrain_gaps
from geokit.config.interferers import NewTransmitterSection
from geokit.errors import InputError, blame
from geokit.findings.wording import CriterionWords, say_limit
from geokit.geo.plane import Plane
from geokit.geo.polygons import circle, repair
from geokit.methods.coordination.findings import CoordinationFindings, Finding
from geokit.result import Notice
from geokit.result.notices import with_code
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.scenario import Scenario
from geokit.scenario.victims import Victims

# The warnings with which a zone may be too small, and what the answer says of each.
_LEFT_OPEN = {
    "no-selectivity": "The zone rests on an ideal filter in an adjacent channel.",
    "no-unwanted-emissions": "The zone rests on an ideal emission in an adjacent channel.",
    "zone-needs-elevation": "The zone takes dishes with no elevation as level.",
}


class NewTransmitter:
    """The question of a new transmitter's exclusion zone.

    `map` is for the receivers that have terrain, and `gaps` says why any others have none.
    """

    def __init__(
        self,
        section: NewTransmitterSection,
        receivers: Victims,
        scenario: Scenario,
        provenance: Provenance,
    ) -> None:
        self._section, self._victims = section, receivers
        self.map = MarginMap(section.build(), receivers, provenance)
        self.gaps: dict[int, str] = {}
        if section.skip_without_terrain:
            with blame("terrain"):
                self.gaps = terrain_gaps(scenario, receivers, self.map.rows)
        self.left_out = np.isin(np.arange(len(receivers)), list(self.gaps))
        self.map.rows = self.map.rows[~self.left_out[self.map.rows]]
        if not len(self.map.rows):
            row, gap = next(iter(self.gaps.items()))
            raise InputError(f"The terrain covers no receiver's map. {receivers.names[row]}: {gap}")
        if self.gaps:
            provenance.warnings.insert(
                0,
                Notice(
                    "victims-left-out",
                    f"{len(self.gaps):,} of {count(len(receivers), 'receiver')} are left out, "
                    "since the terrain does not cover their maps: "
                    f"{some(receivers.names[self.left_out])}. This result does not protect them.",
                    "The table receivers_left_out lists them all.",
                ),
            )

    def add_to(self, findings: CoordinationFindings, region: Region) -> None:
        combined = self.map.run(region)
        findings.layers["new_transmitter_zone"], area = combined.zone(
            combined.highest,
            "Exclusion zone",
            "Where a new transmitter would exceed a receiver's protection criterion.",
        )
        findings.layers["receiver_contours"] = combined.contours("Each receiver's contour")
        findings.receivers["area_over_km2"] = np.where(self.left_out, np.nan, combined.area_km2)
        findings.results["new_transmitter_area_km2"] = area
        self._add_finding(findings, region, combined, area)
        margin = margin_raster(region, combined)
        rasters = {"new_transmitter_margin": margin}
        # The first raster is the one that is drawn, so it is the one that explains the verdict.
        if "worst_points" in findings.layers and (findings.exceeded or findings.triggered):
            findings.rasters |= rasters
        else:
            findings.rasters = rasters | findings.rasters
        if self._section.skip_without_terrain:
            findings.results["receivers_left_out"] = len(self.gaps)
            # A margin to spare is not known where a receiver that was left out might take it.
            unknown = region.cells_in(self._add_left_out(findings, region))
            margin.values[unknown & (margin.values >= 0)] = np.nan

    def _add_finding(
        self, findings: CoordinationFindings, region: Region, combined: CombinedMap, area_km2: float
    ) -> None:
        words = CriterionWords(self._victims, region.scenario.propagation)
        criterion = words.of_all(self.map.rows.tolist())
        eirp, radius_km = say_limit(self._section.eirp_dbw, "dBW"), region.scenario.cells.radius_km
        if area_km2:
            findings.zone = Finding(
                sentence=f"A new transmitter of {eirp} would exceed a receiver's protection "
                f"criterion within {combined.say_km2(area_km2)}.",
                criterion=criterion,
                action="check that the new transmitter is outside the exclusion zone",
            )
        else:
            sentence = f"A new transmitter of {eirp} meets every receiver's protection criterion."
            findings.met.append(Finding(sentence=sentence, criterion=criterion))
        unexamined = f"High ground beyond {radius_km:g} km is not assessed."
        if combined.cut_off().any():
            findings.left_open.append(
                f"The exclusion zone extends beyond the calculation radius of {radius_km:g} km."
            )
        elif region.provenance.unexamined_km[0]:
            # A zone holds as far as it was examined, but to need none would be a pass.
            (findings.sentences if area_km2 else findings.left_open).append(unexamined)
        findings.left_open += [
            sentence for code, sentence in _LEFT_OPEN.items() if with_code(self.map.warnings, code)
        ]

    def _add_left_out(
        self, findings: CoordinationFindings, region: Region
    ) -> list[shapely.MultiPolygon]:
        """Returns the discs that would have been mapped, of those within the region's reach."""
        victims, radius_m = self._victims, 1000 * region.scenario.cells.radius_km
        listed = victims.table()[self.left_out].assign(reason=pd.Series(self.gaps))
        findings.tables["receivers_left_out"] = listed.reset_index(drop=True)
        if self.gaps:
            share = f"{len(self.gaps):,} of {count(len(victims), 'receiver')}"
            findings.left_open.append(f"{share} had too little terrain to map.")
        apart_m = region.plane.sight(victims.longitude, victims.latitude)[1]
        discs = [
            circle(
                Plane(latitude=victims.latitude[row], longitude=victims.longitude[row]), radius_m
            )
            for row in np.flatnonzero(self.left_out & (apart_m < 1000 * region.reach_km + radius_m))
        ]
        findings.layers["not_examined"], _ = shape_layer(
            repair(shapely.union_all([shapely.MultiPolygon(), *discs])),
            "Not examined: a receiver was left out",
            "outline",
            description="A new transmitter here may affect a receiver that has too little terrain.",
        )
        return discs
