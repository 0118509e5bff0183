"""The transmitters against [threshold]: heatmaps, contours, protected areas and borders."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.arrays import Floats, finite
from geokit.errors import InputError
from geokit.geo.plane import WGS84
from geokit.interference.budget import power_sum
from geokit.methods.coordination.aggregates import highest_aggregates, unexamined_levels
from geokit.methods.coordination.config import (
    QUANTITIES,
    BordersSection,
    CoordinationStudy,
    ThresholdSection,
)
from geokit.methods.coordination.findings import Parts
from geokit.methods.coordination.maps import Folded
from geokit.methods.coordination.neighbours import AREA, BEYOND, BORDER, Neighbours
from geokit.methods.coordination.spectrum import Spectrum
from geokit.methods.coordination.survey import Survey
from geokit.methods.coordination.verdicts import FAILS, NOT_ASSESSED, name_verdicts, rounded_down
from geokit.propagation.p525 import field_from_power, pfd_from_power
from geokit.result import Layer
from geokit.result.phrases import count, some
from geokit.scenario.region import Region
from geokit.scenario.stations import Stations

# A level this far under the threshold adds less than 0.5 dB to an aggregate that is at it.
_FAINT_DB = 10.0


class Levels:
    def __init__(
        self,
        study: CoordinationStudy,
        table: ThresholdSection,
        region: Region,
        transmitters: Stations,
        spectrum: Spectrum,
    ) -> None:
        self._study, self._table, self._region, self._sending = study, table, region, transmitters
        self._title, self._unit = QUANTITIES[table.quantity]
        own_ghz = transmitters["frequency_ghz"]
        frequency_ghz = (
            np.full(len(own_ghz), table.frequency_ghz) if table.frequency_ghz else own_ghz
        )
        power_dbw = transmitters["eirp_dbw"] - transmitters.peak_gain_dbi + (table.gain_dbi or 0)
        band = ""
        if table.bandwidth_mhz:
            widths_mhz = transmitters["bandwidth_mhz"], table.bandwidth_mhz
            power_dbw -= spectrum.rejection_db(
                1000 * (own_ghz - frequency_ghz), *widths_mhz, transmitters["aclr_db"]
            )
            band = f" in {table.bandwidth_mhz:g} MHz"
        if table.frequency_ghz:
            band += f" at {table.frequency_ghz:g} GHz"
        elif np.ptp(own_ghz):
            region.provenance.assumptions.append(
                "The aggregate adds all transmitters, whatever their frequencies. Set "
                "threshold.frequency_ghz for one channel."
            )
        heard = np.flatnonzero(np.isfinite(power_dbw))
        if not len(heard):
            raise InputError(f"threshold: no transmitter emits anything{band}. Check the units.")
        if len(heard) < len(transmitters):
            region.provenance.assumptions.append(
                f"Of the transmitters, {len(transmitters) - len(heard):,} emit nothing{band}, and "
                "have no map."
            )
        self._measure = f"{band}, {table.height_m:g} m above the ground"
        region.provenance.settings["Threshold"] = (
            f"{self._title} of {table.level:g} {self._unit}{self._measure}"
        )
        region.provenance.assumptions.append(
            f"A transmitter counts in the maps within {study.grid.radius_km:g} km of itself."
        )
        self._neighbours = Neighbours(study, transmitters, region.provenance)
        self.survey = Survey(
            region=region,
            stations=transmitters,
            rows=heard,
            frequency_ghz=frequency_ghz,
            far_height_m=table.height_m,
            site_transmits=True,
            percents=[study.propagation.percent],
            offsets_db=self._as_quantity(power_dbw, frequency_ghz, spectrum)[None],
            threshold=table.level,
            neighbours=self._neighbours,
        )

    def add_to(self, parts: Parts) -> None:
        region, table, borders = self._region, self._table, self._study.borders
        folded = Folded(self.survey, "Transmitters' maps")
        lower_db = borders.inside_reduction_db if borders else 0
        folded.warn_if_cut_off(lower_db)
        near = (folded.shared_rim_level > table.level - _FAINT_DB) & ~folded.cut_off(lower_db)
        if near.any() and len(self.survey.rows) > 1:
            region.provenance.warnings.append(
                f"The aggregate may be within {_FAINT_DB:g} dB of the threshold at the rims of "
                f"{some(self._sending.names[near])}. It leaves them out beyond, and is "
                "too low there. Raise grid.radius_km."
            )
        limit = f"{table.level:g} {self._unit}"
        parts.rasters |= {
            "aggregate": region.raster(
                folded.total,
                title=f"{self._title}, all together",
                unit=self._unit,
                description=f"The sum of the transmitters' powers{self._measure}",
                marks={"Threshold": table.level},
            ),
            "margin": region.raster(
                table.level - folded.total,
                title="Margin",
                unit="dB",
                description=f"How far the aggregate is under {limit}",
                harmful="low",
                marks={"Threshold": 0},
            ),
            "strongest": region.raster(
                folded.strongest,
                title="Strongest transmitter",
                unit="",
                description="Its number in the layer of transmitters",
                names=tuple(self._sending.names),
            ),
        }
        parts.layers["over_limit"], area = folded.zone(
            folded.total,
            f"Over {limit}",
            "Where all the transmitters together exceed the threshold.",
        )
        parts.layers["transmitter_contours"] = folded.contours("Each transmitter's contour")
        parts.transmitters["area_over_km2"] = folded.area_km2
        parts.results |= {"area_over_km2": area, "transmitters_mapped": len(self.survey.rows)}
        parts.clauses.append(f"the aggregate exceeds {limit} over {folded.say_km2(area)}")
        if self._study.given("borders", "protected_areas"):
            parts.unexamined |= folded.cut_off(lower_db)
            self._warn_if_too_near()
            self._warn_of_far_places(parts)
            peaks = self._add_peaks(folded.peaks, parts)
            self._warn_of_tilts(folded.peaks, parts)
            if self._study.protected_areas is not None:
                self._add_areas(folded, parts)
            if borders is not None:
                self._add_borders(borders, peaks[peaks["line"] != AREA], parts)

    def _warn_of_far_places(self, parts: Parts) -> None:
        if not (beyond := self._neighbours.beyond):
            return
        parts.unexamined[list(beyond)] = True
        places = list(dict.fromkeys(name for names, _ in beyond.values() for name in names))
        far_km = max(km for _, km in beyond.values())
        self._region.provenance.warnings.append(
            f"Land of {some(places)} lies beyond the {self._study.grid.radius_km:g} km examined "
            f"round {some(self._sending.names[list(beyond)])}. Any high ground there in plain "
            f"sight could be over the limit, as far as about {far_km:,.0f} km. Raise "
            "grid.radius_km to be sure."
        )

    def _warn_of_tilts(self, peaks: pd.DataFrame, parts: Parts) -> None:
        over = peaks["if_tilted"] > self._table.level - peaks["lower_db"]
        doubtful = np.isin(np.arange(len(self._sending)), peaks["row"][over])
        doubtful &= parts.margin_db >= 0
        if doubtful.any():
            parts.unexamined |= doubtful
            self._region.provenance.warnings.append(
                "These dishes have no elevation, and would exceed the threshold on a border or in "
                f"a protected area if tilted: {some(self._sending.names[doubtful])}. Give each its "
                "elevation, or set defaults.elevation_deg to 0."
            )

    def _warn_if_too_near(self) -> None:
        names, warnings = self._sending.names, self._region.provenance.warnings
        if len(within := names[self._neighbours.within]):
            warnings.append(
                f"These stand within a protected area or a neighbour: {some(within)}. Their worst "
                "point may be as near as 1 m from the mast, where no path model is reliable."
            )
        if len(coarse := names[self._neighbours.coarse_blocks]):
            warnings.append(
                "One point stands badly for a block within its own width of a protected area or a "
                f"border: {some(coarse)}. Make block_km smaller."
            )

    def _as_quantity(self, power_dbw: Floats, frequency_ghz: Floats, spectrum: Spectrum) -> Floats:
        table = self._table
        if table.field_dbuv_per_m is not None:
            return field_from_power(power_dbw, frequency_ghz)
        if table.pfd_dbw_per_m2 is not None:
            return pfd_from_power(power_dbw, frequency_ghz)
        if table.power_dbw is not None:
            return power_dbw
        noise = np.array(
            [table.noise_temperature_k, table.noise_figure_db, table.bandwidth_mhz], float
        )
        return power_dbw - spectrum.noise_dbw(*noise)

    def _add_peaks(self, found: pd.DataFrame, parts: Parts) -> pd.DataFrame:
        # Land beyond a border is listed only where its level is higher, as on a hill.
        on_border = found["level"].where(found["line"] == BORDER)
        on_border = on_border.groupby([found["row"], found["place"]]).transform("max")
        found = found[~((found["line"] == BEYOND) & (found["level"] < on_border + 0.01))]
        rows, level = found["row"].to_numpy(int), found["level"].to_numpy(float)
        margin_db = self._table.level - found["lower_db"].to_numpy(float) - level
        np.minimum.at(parts.margin_db, rows, margin_db)
        peaks = pd.DataFrame(
            {
                "transmitter": self._sending.names[rows],
                "transmitter_number": rows + 1,
                "place": found["place"],
                "line": found["line"],
                self._table.quantity: level.round(3),
                "margin_db": rounded_down(margin_db),
                "latitude": found["latitude"].astype(float).round(6),
                "longitude": found["longitude"].astype(float).round(6),
            }
        ).sort_values(["margin_db", "transmitter_number"], kind="stable", ignore_index=True)
        parts.tables["peaks"] = peaks
        points = gpd.points_from_xy(peaks["longitude"], peaks["latitude"])
        features = gpd.GeoDataFrame(
            peaks.assign(excess_db=-peaks["margin_db"]), geometry=points, crs=WGS84
        )
        labels = peaks[["transmitter", "place", "line"]].to_numpy()
        features.insert(0, "name", [f"{name} at {place}, {line}" for name, place, line in labels])
        parts.layers["peaks"] = Layer(
            features=features,
            title="Highest levels, less the limit (over 0 fails)",
            kind="station",
            description="Where each transmitter is strongest on a border or in a protected area.",
            value_column="excess_db",
            unit="dB",
            visible=False,
        )
        return peaks

    def _add_areas(self, folded: Folded, parts: Parts) -> None:
        areas, limit = self._neighbours.areas, self._table.level
        peaks = folded.peaks[folded.peaks["line"] == AREA]
        found = highest_aggregates(self.survey, areas, peaks, folded.total)
        highest = found["level"].to_numpy(float)
        margin_db = rounded_down(limit - highest)
        left_out = unexamined_levels(self.survey, areas, folded.rim_level, peaks)
        unreached = np.isnan(highest)
        doubtful = power_sum([np.nan_to_num(highest, nan=-np.inf), left_out], axis=0) > limit
        in_sight = {name for names, _ in self._neighbours.beyond.values() for name in names}
        verdict = name_verdicts(
            margin_db < 0, unreached | doubtful | areas["name"].isin(in_sight).to_numpy()
        )
        worst = peaks.sort_values("level", ascending=False, kind="stable").drop_duplicates("place")
        names = pd.Series(self._sending.names[worst["row"].to_numpy(int)], worst["place"])
        columns: dict[str, Any] = {
            "verdict": verdict,
            self._table.quantity: finite(highest).round(2),
            "margin_db": margin_db,
            "worst_transmitter": names.reindex(areas["name"]).fillna("").to_numpy(),
            "worst_latitude": found["latitude"].to_numpy(float).round(6),
            "worst_longitude": found["longitude"].to_numpy(float).round(6),
        }
        layer = Layer(features=areas.assign(**columns), title="Protected areas", kind="outline")
        parts.layers["protected_areas"] = layer
        over, left_open = (list(areas["name"][verdict == each]) for each in (FAILS, NOT_ASSESSED))
        parts.results["protected_areas_exceeded"] = over
        parts.results["protected_areas_not_assessed"] = left_open
        if over or not left_open:
            parts.clauses.append(
                f"the threshold is exceeded in {some(over) or 'no protected area'}"
            )
        if left_open:
            parts.clauses.append(f"the aggregate is not assessed in {some(left_open)}")
        if unreached.any():
            self._region.provenance.warnings.append(
                f"No transmitter's map reaches {some(list(areas['name'][unreached]))}, so no level "
                "is known there."
            )
        if (doubtful := doubtful & ~unreached & (verdict == NOT_ASSESSED)).any():
            self._region.provenance.warnings.append(
                f"The aggregate in {some(list(areas['name'][doubtful]))} could exceed the "
                "threshold through transmitters that are over grid.radius_km from part of it, or "
                "dishes with no elevation. Raise the radius, and give each dish its elevation."
            )

    def _add_borders(self, table: BordersSection, peaks: pd.DataFrame, parts: Parts) -> None:
        failing, neighbours = peaks[peaks["margin_db"] < 0], self._neighbours
        asked = failing.groupby("transmitter_number")["place"].agg(
            lambda each: ", ".join(sorted(set(each)))
        )
        numbers = np.arange(1, len(self._sending) + 1)
        parts.transmitters["countries"] = asked.reindex(numbers).fillna("").to_numpy()
        parts.results["countries"] = countries = sorted(set(failing["place"]))
        parts.clauses.append(
            f"{count(len(asked), 'transmitter')} must be coordinated with {some(countries)}"
            if countries
            else "no transmitter alone is over the limit on a neighbour's border within "
            f"{self._study.grid.radius_km:g} km"
        )
        met = neighbours.countries.iloc[sorted(neighbours.met)]
        shown = met.intersection(self._region.plane.window(1000 * self._region.reach_km))
        parts.layers["neighbours"] = Layer(
            features=met.set_geometry(shown),
            title="Neighbours",
            kind="outline",
            visible=table.countries is not None,  # The backdrop has the shipped borders.
        )
        if near := list(dict.fromkeys(neighbours.near_border)):
            self._region.provenance.warnings.append(
                f"The shipped borders are too coarse for stations as near them as {some(near)}. "
                "Give your own as borders.countries."
            )
