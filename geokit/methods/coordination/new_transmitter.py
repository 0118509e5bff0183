"""Where one more transmitter would harm the receivers."""

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.layers import shape_layer
from geokit.analysis.margin_map import MarginMap, margin_raster
from geokit.analysis.terrain_gaps import terrain_gaps
from geokit.config.interferers import NewTransmitterSection
from geokit.errors import InputError, blame
from geokit.geo.plane import Plane
from geokit.geo.polygons import circle, repair
from geokit.methods.coordination.findings import CoordinationFindings
from geokit.result import Notice
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.scenario import Scenario
from geokit.scenario.victims import Victims


class NewTransmitter:
    """`map` is for the receivers that have terrain, and `gaps` says why any others have none."""

    def __init__(
        self,
        section: NewTransmitterSection,
        receivers: Victims,
        scenario: Scenario,
        provenance: Provenance,
    ) -> None:
        self._section, self._hearing = section, receivers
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
                    f"{some(receivers.names[self.left_out])}. Nothing here protects them. The "
                    "table receivers_left_out lists them all.",
                ),
            )

    def add_to(self, findings: CoordinationFindings, region: Region) -> None:
        combined = self.map.run(region)
        findings.layers["new_transmitter_zone"], area = combined.zone(
            combined.highest, "A new transmitter would do harm", "To at least one receiver."
        )
        findings.layers["receiver_contours"] = combined.contours("Each receiver's contour")
        findings.receivers["area_over_km2"] = np.where(self.left_out, np.nan, combined.area_km2)
        findings.results["new_transmitter_area_km2"] = area
        findings.clauses.append(f"a new transmitter would do harm within {combined.say_km2(area)}")
        if region.provenance.unexamined_km[0]:
            radius_km = region.scenario.cells.radius_km
            findings.clauses.append(f"high ground beyond {radius_km:g} km is not assessed")
        findings.rasters["new_transmitter_margin"] = margin = margin_raster(region, combined)
        if self._section.skip_without_terrain:
            findings.results["receivers_left_out"] = len(self.gaps)
            # A margin to spare is not known where a receiver that was left out might take it.
            unknown = region.cells_in(self._add_left_out(findings, region))
            margin.values[unknown & (margin.values >= 0)] = np.nan

    def _add_left_out(
        self, findings: CoordinationFindings, region: Region
    ) -> list[shapely.MultiPolygon]:
        """Returns the discs that would have been mapped, of those within the region's reach."""
        hearing, radius_m = self._hearing, 1000 * region.scenario.cells.radius_km
        listed = hearing.table()[self.left_out].assign(reason=pd.Series(self.gaps))
        findings.tables["receivers_left_out"] = listed.reset_index(drop=True)
        if self.gaps:
            share = f"{len(self.gaps):,} of {count(len(hearing), 'receiver')}"
            findings.clauses.append(f"{share} had too little terrain to map")
        apart_m = region.plane.sight(hearing.longitude, hearing.latitude)[1]
        discs = [
            circle(
                Plane(latitude=hearing.latitude[row], longitude=hearing.longitude[row]), radius_m
            )
            for row in np.flatnonzero(self.left_out & (apart_m < 1000 * region.reach_km + radius_m))
        ]
        findings.layers["not_examined"], _ = shape_layer(
            repair(shapely.union_all([shapely.MultiPolygon(), *discs])),
            "Not examined: a receiver was left out",
            "outline",
            description="A new transmitter here may harm a receiver that has too little terrain.",
        )
        return discs
