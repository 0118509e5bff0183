"""The method `M.1316`: keeping satellite phones away from a radio telescope, by ITU-R M.1316-1."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.layers import shape_layer
from geokit.analysis.zone_search import Statistics
from geokit.config.idle_keys import warn_of_idle_keys
from geokit.config.method import Method
from geokit.geo.plane import WGS84
from geokit.geo.polygons import circle
from geokit.interference.budget import received_level, to_decibels
from geokit.interference.itu.m1316.calls import STEP_S
from geokit.interference.telescope import mean_horizon_gain_dbi
from geokit.methods.m1316.config import ALLOWED_PERCENT, CallStudy, RestrictionSection
from geokit.methods.m1316.ground import Ground
from geokit.methods.m1316.steps import Step, Steps
from geokit.methods.m1316.system import System
from geokit.result import Layer, Raster, Result
from geokit.result.builder import build_result
from geokit.result.phrases import say_km2
from geokit.workers import Workers

EDITION = "ITU-R M.1316-1"
# Each zone's layer, and the stem of its results.
_ZONES = {"restriction": ("restricted_zone", "restricted"), "exclusion": ("exclusion_zone", "zone")}
_ONLY_PRESCRIBED = ["telescope.horizon_elevation_deg"]
_ONLY_ON_TERRAIN = [
    "propagation.polarization",
    "propagation.pressure_hpa",
    "propagation.temperature_c",
    "propagation.summed_horizon_gain_dbi",
    "terrain.clutter",
]


class PhoneSeparation(Method):
    study_type = CallStudy

    def __init__(self, study: CallStudy, workers: Workers) -> None:
        self.study = study
        self.site = study.make_site(workers)
        self.system = System(study, self.site)
        self.ground = Ground(study, self.site)
        self.steps = Steps(study, self.site, self.system, self.ground)
        self._model = "P.452 on terrain" if study.propagation.on_terrain else "the prescribed loss"
        self._state_assumptions()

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
            "beam_beyond_terrain_percent": round(self._beyond_terrain_percent(), 2),
        }
        table = pd.DataFrame(
            {
                "channel_mhz": self.system.channels_mhz,
                "eirp_in_band_dbw_per_mhz": to_decibels(self.system.density.max(axis=1)).round(2),
                "separation_km": band.size if channels is None else steps.by_channel(channels.size),
            }
        )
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
            names = {
                f"{km:g} km for {low:g}{f' to {high:g}' * (count > 1)} MHz": km
                for km, low, high, count in groups[::-1].itertuples()
            }
        layers["channel_separation"] = replace(
            self._circles(names, "Separation by channel", "contour"), visible=False
        )
        for name, step in reversed(zones.items()):  # The first zone gets the strongest colour.
            layer, stem = _ZONES[name]
            layers[layer], area = self._zone(name, step)
            results |= {
                f"{stem}_loss_db": step.size or None,
                f"{stem}_area_km2": area,
                f"{stem}_spoilt_percent": step.judged.verdict.percent,
            }

        if zones and steps.reach_km(zones["restriction"]) > band.size:
            self.site.provenance.warnings.append(
                "The restriction zone reaches beyond the separation distance, which takes callers "
                "to be spread evenly. The circle alone may not protect the telescope."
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
            self._answer(band, zones, results),
            results,
            rasters=self._rasters(marks),
            layers=layers,
            tables=statistics.tables | {"channels": table},
            curves=statistics.curves,
        )

    def _answer(self, band: Step, zones: dict[str, Step], results: dict[str, Any]) -> str:
        partial = self._beyond_terrain_percent() > 0
        least = "at least " if band.at_edge or partial else ""
        apart = f"must stay {least}{band.size:g} km"
        answer = (
            f"By {self._model}, satellite phones {apart if band.size else 'need no separation'} "
            f"from {self.study.site.name}: {band.judged.verdict.percent:.1f} % of observations are "
            f"then spoilt, against {self.study.protection.max_percent:g} % allowed"
        )
        for name, step in zones.items():
            area = say_km2(results[f"{_ZONES[name][1]}_area_km2"], at_least=step.at_edge)
            answer += (
                f"; the {name} zone covers {area}" if step.size else f"; no {name} zone is needed"
            )
        if partial:
            answer += (
                f". The terrain beyond {self.study.grid.radius_km:g} km is not assessed: calls "
                "from there are taken over level ground"
            )
        return answer + "."

    def _beyond_terrain_percent(self) -> float:
        """The share of the beam's area for which P.452 has assumed ground, not the terrain."""
        study = self.study
        if not study.propagation.on_terrain:
            return 0.0
        return 100 * max(0.0, 1 - (study.grid.radius_km / study.traffic.beam_radius_km) ** 2)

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
        shape = self.site.trace(self.ground.map_db < step.size)
        title = f"{name.capitalize()} zone"
        about = (
            "No calls may be made here." if name == "exclusion" else "Calls here need agreed terms."
        )
        if step.size:
            self.site.check_loss_leak(title, shape, step.size, self.study.system.height_m)
        size = {"loss_db": step.size}
        return shape_layer(shape, title, cut_off=step.at_edge, columns=size, description=about)

    def _rasters(self, marks: dict[str, float]) -> dict[str, Raster]:
        study, callers = self.study, self.steps.callers
        by = f"for {study.propagation.time}, by {self._model}"
        level = received_level(
            to_decibels(self.system.density.max()),
            loss_db=self.ground.map_db,
            gain_dbi=mean_horizon_gain_dbi(callers.telescope, *callers.elevations_deg),
        )
        return {
            "path_loss": self.site.raster(
                self.ground.map_db,
                title=f"Path loss at {study.system.height_m:g} m",
                unit="dB",
                description=f"Basic transmission loss to {study.site.name}, not exceeded {by}",
                harmful="low",
                marks=marks,
            ),
            "interference": self.site.raster(
                level.astype(np.float32),
                title="Interference from one call",
                unit="dB(W/MHz)",
                description=(
                    "The level at the telescope from one unbroken call on the worst channel, at "
                    f"the terminal's peak and the dish's mean gain, exceeded {by}"
                ),
                marks={"Threshold": self.system.threshold_dbw_per_mhz},
            ),
        }

    def _warn_of_thin_traffic(self, table: RestrictionSection) -> None:
        """The same erlang on a larger map is less traffic near the telescope."""
        if table.erlang is None or table.population is not None:
            return
        area_share = (self.ground.callers_km / self.study.traffic.beam_radius_km) ** 2
        if table.erlang < 0.9 * (even := self.system.erlang * area_share):
            self.site.provenance.warnings.append(
                f"restriction.erlang spreads {table.erlang:g} erlang over a map that would hold "
                f"{even:.3g} at the beam's density, so the zones may be too small. Check that it "
                "is the traffic within grid.radius_km."
            )

    def _state_assumptions(self) -> None:
        study, site = self.study, self.site
        site.provenance.assumptions += [
            f"The method is that of {EDITION}, for land and maritime terminals. Calls are "
            "simulated in continuous time, each with a time percentage of its own.",
            "The traffic stays the same as a zone grows: its callers are placed outside it.",
            f"A size that cannot be told from {study.protection.max_percent:g} % after "
            f"{study.monte_carlo.max_batches} batches counts as not protecting.",
        ]
        if study.protection.max_percent == ALLOWED_PERCENT:
            site.provenance.assumptions.append(
                "M.1316 lets 10 % of observations be spoilt. RA.1513 allows one network 2 %."
            )
        idle = _ONLY_PRESCRIBED if study.propagation.on_terrain else _ONLY_ON_TERRAIN
        site.provenance.warnings += warn_of_idle_keys(study, study.propagation.model, *idle)
        if study.propagation.on_terrain:
            site.provenance.assumptions.append(
                "Each call reaches the dish at the elevation of its own path, or from the "
                "horizontal if that is higher."
            )
            if self._beyond_terrain_percent():
                site.provenance.warnings.append(
                    f"The terrain is read for {study.grid.radius_km:g} km of the beam's "
                    f"{study.traffic.beam_radius_km:g}. Beyond that the ground is taken as level, "
                    "and high ground there could give more interference. Raise grid.radius_km as "
                    "far as there is terrain."
                )
        else:
            site.provenance.assumptions.append(
                "Each call reaches the dish from the horizontal, as in equation (10), whatever its "
                "horizon."
            )
            site.provenance.assumptions.append(
                "The loss is the lesser of diffraction and troposcatter over a smooth inland "
                "Earth, with the telescope's horizon at "
                f"{study.telescope.horizon_elevation_deg:g}°. Later editions of P.452 stand in for "
                "formulas that M.1316 only cites."
            )
            site.provenance.warnings.append(
                "The prescribed loss leaves out ducting, and at small time percentages can be over "
                '40 dB too great. Set propagation.model = "P.452" to see what that changes.'
            )
        if (antenna := study.system.antenna) is not None:
            way = "random" if antenna.azimuth_deg is None else f"{antenna.azimuth_deg:g}°"
            site.provenance.assumptions.append(
                f"Each terminal points at an elevation of {antenna.pointing_elevation_deg:g}°, and "
                f"its azimuth is {way}."
            )
        if study.traffic.beam_radius_km < 500:
            site.provenance.assumptions.append(
                "The beam is smaller than the 500 km radius that M.1316 asks for."
            )
        if (table := study.restriction) is not None:
            where = "evenly over land and sea" if table.population is None else "where people live"
            site.provenance.assumptions.append(
                f"For the zones, {self.steps.local.erlang:.4g} erlang is placed within "
                f"{self.ground.callers_km:.0f} km, {where}, in squares of "
                f"{self.ground.lattice.side_m:,.0f} m."
            )
            if distant := self.steps.distant:
                site.provenance.assumptions.append(
                    f"The beam's other {distant.erlang:.4g} erlang is spread evenly beyond the "
                    "map, and counts towards the zones too."
                )
            self._warn_of_thin_traffic(table)
            if table.speed_km_per_h or table.power_control_range_db:
                site.provenance.assumptions.append(
                    f"Each call is looked at every {STEP_S:g} s. It moves straight at "
                    f"{table.speed_km_per_h:g} km/h, is cut off in a barred zone, and has its "
                    f"power reduced by 0 to {table.power_control_range_db:g} dB at random."
                )
