"""The method `M.1316`: keeping MSS terminals away from a radio telescope, by ITU-R M.1316-1."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.layers import shape_layer
from geokit.analysis.zone_search import Statistics
from geokit.analysis.zones import trace_zone
from geokit.arrays import Floats
from geokit.config.method import Method
from geokit.config.propagation import PropagationSection
from geokit.geo.plane import WGS84
from geokit.geo.polygons import circle
from geokit.interference.budget import received_level, to_decibels
from geokit.interference.telescope import mean_gain_over_areas_dbi, mean_horizon_gain_dbi
from geokit.methods.m1316.answer import Solution, conclude, word_answer
from geokit.methods.m1316.assumptions import state_assumptions
from geokit.methods.m1316.config import EDITION, CallStudy
from geokit.methods.m1316.ground import Ground
from geokit.methods.m1316.steps import Step, Steps
from geokit.methods.m1316.system import System
from geokit.propagation.model import missing_propagation
from geokit.result import Layer, Notice, Raster, Result
from geokit.result.builder import build_result
from geokit.scenario.base_station import check_ends
from geokit.workers import Workers

# Each zone's layer, and the stem of its results.
_ZONES = {"restriction": ("restricted_zone", "restricted"), "exclusion": ("exclusion_zone", "zone")}


class PhoneSeparation(Method):
    study_type = CallStudy

    def __init__(self, study: CallStudy, workers: Workers) -> None:
        self.study = study
        height_m, site_is_base = study.far_end()
        self.site = study.make_site(workers, site_transmits=site_is_base)
        if not study.propagation.is_prescribed:
            ends = ("site.height_m", study.site.height_m), ("system.height_m", height_m)
            check_ends(self.site, *ends, self.site.provenance)
        self.system = System(study, self.site)
        self.ground = Ground(study, self.site)
        self.steps = Steps(study, self.site, self.system, self.ground)
        self._model = _name_loss(study.propagation)
        state_assumptions(study, self.site, self.ground, self.steps)

    def describe(self) -> Result:
        sought = ["the separation distance"]
        sought += [f"the {name} zone" for name in self.study.given("restriction", "exclusion")]
        return build_result(
            self.site.provenance,
            f"A run would search for {' and '.join(sought)} by {self._model}, with about "
            f"{self.steps.callers.paths_per_observation:,.0f} calls in each observation.",
            {},
        )

    def run(self) -> Result:
        study, steps = self.study, self.steps
        self.ground.prepare()
        band, channels = steps.separation(), steps.channel_separation()
        zones: dict[str, Step] = {}
        if study.restriction is not None:
            zones["restriction"] = steps.restriction()
        if study.exclusion is not None:
            outer = zones["restriction"]
            zones["exclusion"] = steps.exclusion(outer.size) if outer.size else outer

        verdict = band.judged.verdict
        results: dict[str, Any] = {
            "edition": EDITION,
            "model": study.propagation.edition,
            "separation_km": band.size,
            "spoilt_percent": verdict.percent,
            "spoilt_low_percent": round(verdict.low_percent, 4),
            "spoilt_high_percent": round(verdict.high_percent, 4),
            "samples": verdict.samples,
            "max_percent": study.protection.max_percent,
            "worst_frequency_mhz": round(band.judged.frequency_mhz, 4),
            "threshold_dbw_per_mhz": round(self.system.threshold_dbw_per_mhz, 4),
            "erlang": round(self.system.erlang, 4),
            "blocking_percent": round(self.system.blocking_percent, 4),
            "beam_beyond_terrain_percent": round(study.beyond_terrain_percent(), 2),
        }
        if not study.propagation.is_prescribed:
            rarest_percent = self.site.scenario.propagation.rarest_percent
            if missing := missing_propagation(self.site.model, rarest_percent):
                results["not_assessed"] = missing
        table = pd.DataFrame(
            {
                "channel_mhz": self.system.channels_mhz,
                "eirp_in_band_dbw_per_mhz": to_decibels(self.system.density.max(axis=1)).round(2),
                "separation_km": band.size if channels is None else steps.by_channel(channels.size),
            }
        )
        if self.system.shares is not None:
            table["traffic_percent"] = (100 * self.system.shares).round(4)
        layers = {
            "separation": self._circles(
                {f"Separation distance, {band.size:g} km": band.size},
                "Separation distance",
                "outline" if zones else "zone",
            )
        }
        names = {}
        if channels is not None:
            groups = table.groupby("separation_km")["channel_mhz"].agg(["min", "max", "count"])
            for km, low, high, count in groups[::-1].itertuples():
                span = f"{low:g} to {high:g}" if count > 1 else f"{low:g}"
                names[f"{km:g} km for {span} MHz"] = km
        layers["channel_separation"] = replace(
            self._circles(names, "Separation by channel", "contour"), visible=False
        )
        areas_km2 = {}
        for name, step in reversed(zones.items()):  # The first zone gets the strongest colour.
            layer, stem = _ZONES[name]
            layers[layer], areas_km2[name] = self._zone(name, step)
            results |= {
                f"{stem}_loss_db": step.size or None,
                f"{stem}_area_km2": areas_km2[name],
                f"{stem}_spoilt_percent": step.judged.verdict.percent,
            }

        is_circle_too_small = bool(zones) and steps.reach_km(zones["restriction"]) > band.size
        reaches_km = {name: steps.reach_km(step) for name, step in zones.items()}
        solution = Solution(band, zones, areas_km2, reaches_km, is_circle_too_small)
        if is_circle_too_small:
            layers["separation"] = replace(layers["separation"], visible=False)
            self.site.provenance.warn(
                Notice(
                    "m1316-zone-beyond-separation",
                    "The restriction zone reaches beyond the separation distance, which assumes "
                    "evenly spread callers. That distance by itself may not meet the criterion.",
                )
            )

        cases = {"Separation distance": band, **({"By channel": channels} if channels else {})}
        zone_cases = {f"{name.capitalize()} zone": step for name, step in zones.items()}
        statistics = Statistics(
            self.system.threshold_dbw_per_mhz,
            study.protection.max_percent,
            study.monte_carlo.confidence_percent,
        )
        statistics.add_distribution(
            {name: step.judged.levels_dbw_per_mhz for name, step in (cases | zone_cases).items()}
        )
        statistics.add_search(
            "circle_search",
            "Search for the separation distance",
            "radius_km",
            {name: step.found for name, step in cases.items()},
        )
        statistics.add_search(
            "search",
            "Search for the zones",
            "loss_db",
            {name: step.found for name, step in zone_cases.items()},
        )
        marks = {name: step.size for name, step in zone_cases.items() if step.size}
        return build_result(
            self.site.provenance,
            word_answer(study, self.site, solution, self._model),
            results,
            conclusion=conclude(study, self.site, solution, self.system.threshold_dbw_per_mhz),
            rasters=self._rasters(marks),
            layers=layers,
            tables=statistics.tables | {"channels": table},
            curves=statistics.curves,
        )

    def _circles(self, radii_km: dict[str, float], title: str, kind: Any) -> Layer:
        drawn = {name: km for name, km in radii_km.items() if km}
        shapes = [circle(self.site.grid.plane, 1000 * km) for km in drawn.values()]
        columns = {"name": list(drawn), "radius_km": list(drawn.values())}
        return Layer(
            features=gpd.GeoDataFrame(columns, geometry=shapes, crs=WGS84),
            title=title,
            kind=kind,
            description="Beyond it, evenly spread calls need no limits.",
        )

    def _zone(self, name: str, step: Step) -> tuple[Layer, float]:
        shape = trace_zone(self.site.grid, self.ground.map_db < step.size).shape
        title = f"{name.capitalize()} zone"
        about = (
            "No calls may be made here." if name == "exclusion" else "Calls here need agreed terms."
        )
        if step.size:
            self.site.check_loss_leak(title, shape, step.size, self.study.system.height_m)
        size = {"loss_db": step.size}
        return shape_layer(shape, title, cut_off=step.at_edge, columns=size, description=about)

    def _mean_gain_dbi(self) -> Floats | float:
        """The telescope's, towards each cell."""
        callers = self.steps.callers
        if callers.pointings:
            azimuth_deg = self.site.polar()[0]
            return mean_gain_over_areas_dbi(callers.telescope, callers.pointings, azimuth_deg)
        return mean_horizon_gain_dbi(callers.telescope, *callers.elevations_deg)

    def _rasters(self, marks: dict[str, float]) -> dict[str, Raster]:
        """`path_loss` comes first if a zone is one of its contours."""
        study = self.study
        loss_by = level_by = f"by {self._model}"
        if study.propagation.percent is not None:
            level_by = f"exceeded for {study.propagation.time}, by {self._model}"
            loss_by = f"not {level_by}"
        level = received_level(
            to_decibels(self.system.density.max()),
            loss_db=self.ground.map_db,
            gain_dbi=self._mean_gain_dbi(),
        )
        rasters = {
            "path_loss": self.site.raster(
                self.ground.map_db,
                title=f"Path loss at {study.system.height_m:g} m",
                unit="dB",
                description=f"Basic transmission loss to {study.site.name}, {loss_by}",
                harmful="low",
                marks=marks,
            ),
            "interference": self.site.raster(
                level.astype(np.float32),
                title="Interference from one call",
                unit="dB(W/MHz)",
                description=(
                    "The single-entry level from one continuous call on the worst channel, at "
                    f"the terminal's peak and the telescope's mean gain, {level_by}"
                ),
                marks={"Threshold": self.system.threshold_dbw_per_mhz},
            ),
        }
        return rasters if marks else dict(reversed(rasters.items()))


def _name_loss(section: PropagationSection) -> str:
    if section.is_prescribed:
        return "M.1316's prescribed loss"
    return f"{section.model} on terrain" if section.on_terrain else section.model
