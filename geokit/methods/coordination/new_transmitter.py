"""Where one more transmitter would harm the receivers."""

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.layers import shape_layer
from geokit.errors import InputError, blame
from geokit.geo.plane import Plane
from geokit.geo.polygons import circle, repair
from geokit.methods.coordination.config import CoordinationStudy, NewTransmitterSection
from geokit.methods.coordination.findings import Parts
from geokit.methods.coordination.maps import Folded
from geokit.methods.coordination.receivers import Criteria
from geokit.methods.coordination.survey import Survey
from geokit.methods.coordination.terrain_gaps import terrain_gaps
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.stations import Stations
from geokit.workers import Workers


class Newcomer:
    """`rows` are the receivers that get a map, and `gaps` says why some others cannot."""

    def __init__(
        self,
        study: CoordinationStudy,
        table: NewTransmitterSection,
        receivers: Stations,
        criteria: Criteria,
        workers: Workers,
        provenance: Provenance,
    ) -> None:
        self._table, self._hearing, self._criteria = table, receivers, criteria
        everyone = np.arange(len(receivers))
        self._rejection_db = criteria.rejection_db(
            everyone,
            table.frequency_ghz or receivers["frequency_ghz"],
            table.bandwidth_mhz or criteria.bandwidth_mhz,
        )
        heard = np.isfinite(self._rejection_db)
        band = f" in {table.bandwidth_mhz:g} MHz" if table.bandwidth_mhz else ""
        band += f" at {table.frequency_ghz:g} GHz" if table.frequency_ghz else ""
        if not heard.any():
            raise InputError(
                f"new_transmitter: nothing that it emits{band} is in any receiver's band. Give "
                "[emission] a mask, or leave frequency_ghz out to put it on each one's channel."
            )
        provenance.settings["New transmitter"] = (
            f"{table.eirp_dbw:g} dBW{band}, {table.height_m:g} m above the ground"
        )
        stance = "is on each receiver's channel and faces it"
        provenance.assumptions.append(
            f"The new transmitter {'faces each receiver' if table.frequency_ghz else stance}. It "
            "is judged alone, with no allowance for what the receiver already hears."
        )
        if not heard.all():
            provenance.warnings.append(
                f"With no [emission] mask to reach their bands, {(~heard).sum():,} of the "
                "receivers hear nothing of the new transmitter, and have no map: "
                f"{some(receivers.names[~heard])}."
            )
        self.gaps: dict[int, str] = {}
        if table.skip_without_terrain:
            with blame("terrain"):
                self.gaps = terrain_gaps(study, receivers, everyone[heard], workers)
        self.left_out = np.isin(everyone, list(self.gaps))
        self.rows = everyone[heard & ~self.left_out]
        if not len(self.rows):
            row, gap = next(iter(self.gaps.items()))
            raise InputError(f"The terrain covers no receiver's map. {receivers.names[row]}: {gap}")
        if self.gaps:
            provenance.warnings.insert(
                0,
                f"{len(self.gaps):,} of {count(len(receivers), 'receiver')} are left out, since "
                f"the terrain does not cover their maps: {some(receivers.names[self.left_out])}. "
                "Nothing here protects them. The table receivers_left_out lists them all.",
            )

    def survey(self, region: Region) -> Survey:
        table, criteria = self._table, self._criteria
        level_db = (
            table.eirp_dbw - self._rejection_db - criteria.feeder_loss_db - criteria.noise_dbw
        )
        return Survey(
            region=region,
            stations=self._hearing,
            rows=self.rows,
            frequency_ghz=self._hearing["frequency_ghz"],
            far_height_m=table.height_m,
            site_transmits=False,
            percents=criteria.percents,
            offsets_db=level_db - criteria.limits_db,
            threshold=0,
        )

    def add_to(self, parts: Parts, region: Region) -> None:
        folded = Folded(self.survey(region), "Receivers' maps")
        folded.warn_if_cut_off()
        parts.layers["new_transmitter_zone"], area = folded.zone(
            folded.highest, "A new transmitter would do harm", "To at least one receiver."
        )
        parts.layers["receiver_contours"] = folded.contours("Each receiver's contour")
        parts.receivers["area_over_km2"] = np.where(self.left_out, np.nan, folded.area_km2)
        parts.results["new_transmitter_area_km2"] = area
        parts.clauses.append(f"a new transmitter would do harm within {folded.say_km2(area)}")
        if region.provenance.unexamined_km[0]:
            radius_km = region.scenario.cells.radius_km
            parts.clauses.append(f"high ground beyond {radius_km:g} km is not assessed")
        if len(level := self._hearing.names[self.rows][self._hearing.level_dishes[self.rows]]):
            region.provenance.warnings.append(
                "The zone takes these dishes as level, since they have no elevation: "
                f"{some(level)}. A tilted beam meets other ground. Give each its elevation, or "
                "set defaults.elevation_deg to 0."
            )
        margin_db = np.negative(folded.highest, out=folded.highest)
        if self._table.skip_without_terrain:
            parts.results["receivers_left_out"] = len(self.gaps)
            # A margin to spare is not known where a receiver that was left out might take it.
            margin_db[region.cells_in(self._add_left_out(parts, region)) & (margin_db >= 0)] = (
                np.nan
            )
        parts.rasters["new_transmitter_margin"] = region.raster(
            margin_db,
            title="Margin for a new transmitter",
            unit="dB",
            description="The least margin of any receiver, were the new transmitter here",
            harmful="low",
            marks={"Limit": 0},
        )

    def _add_left_out(self, parts: Parts, region: Region) -> list[shapely.MultiPolygon]:
        """Returns the discs that would have been mapped, of those within the region's reach."""
        hearing, radius_m = self._hearing, 1000 * region.scenario.cells.radius_km
        listed = hearing.table()[self.left_out].assign(reason=pd.Series(self.gaps))
        parts.tables["receivers_left_out"] = listed.reset_index(drop=True)
        if self.gaps:
            share = f"{len(self.gaps):,} of {count(len(hearing), 'receiver')}"
            parts.clauses.append(f"{share} had too little terrain to map")
        apart_m = region.plane.sight(hearing.longitude, hearing.latitude)[1]
        discs = [
            circle(
                Plane(latitude=hearing.latitude[row], longitude=hearing.longitude[row]), radius_m
            )
            for row in np.flatnonzero(self.left_out & (apart_m < 1000 * region.reach_km + radius_m))
        ]
        parts.layers["not_examined"], _ = shape_layer(
            repair(shapely.union_all([shapely.MultiPolygon(), *discs])),
            "Not examined: a receiver was left out",
            "outline",
            description="A new transmitter here may harm a receiver that has too little terrain.",
        )
        return discs
