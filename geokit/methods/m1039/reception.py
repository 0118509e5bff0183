"""Annex 3, §2: the probability that a mobile loses a frame, by service area and on a map."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.grid import apply
from geokit.geo.plane import Plane, transformer_between
from geokit.geo.stations import make_stations
from geokit.interference.budget import noise_dbw, received_level, to_power
from geokit.interference.itu.m1039.mobiles import (
    Reception,
    time_between_failures_s,
    uniform_probability,
)
from geokit.interference.monte_carlo import random_stream
from geokit.methods.m1039.config import ReceptionSection, SharingStudy
from geokit.methods.m1039.reporting import (
    EDITION,
    Annex,
    one_in,
    rounded,
    say_duration,
    unjudged,
    with_and_without_scanning,
)
from geokit.methods.m1039.station_loss import name_model
from geokit.methods.m1039.traffic import Traffic
from geokit.propagation.m1039 import plane_earth_loss_db
from geokit.result import Layer, Notice, Raster
from geokit.result.builder import Findings
from geokit.result.provenance import Provenance
from geokit.scenario.base_station import site_is_base
from geokit.scenario.region import Region
from geokit.scenario.scenario import Cells

ASSUMPTIONS = [
    Notice(
        "m1039-wanted-signal",
        "Annex 3 §2: the wanted signal is that of a mobile anywhere in a service area, falls as "
        "the fourth power of distance, and just suffices at the edge. Terrain does not change it. "
        "Sample mobiles are spread evenly over each service area, land and sea alike.",
    )
]
_STREAM = 3
# These give the probability to 10 %, with 95 % confidence.
_ENOUGH_FAILURES = 400
_FEW_SQUARES = 10
_MOST_RECEIVERS, _MOST_PLACED = 20_000, 20_000_000


class Mobiles:
    """The sample mobiles of each service area, for both the closed form and the simulation."""

    def __init__(
        self, study: SharingStudy, section: ReceptionSection, region: Region, traffic: Traffic
    ) -> None:
        self.study, self.section, self.region, self.traffic = study, section, region, traffic
        mobile, stations = study.land_mobile, region.stations
        if len(stations) * section.receivers > _MOST_RECEIVERS:
            raise InputError(
                f"reception.receivers makes {len(stations) * section.receivers:,} in all, and the "
                f"limit is {_MOST_RECEIVERS:,}. Lower it, or study fewer stations at once."
            )
        noise = noise_dbw(section.noise_temperature_k, mobile.bandwidth_khz / 1000)
        level_dbw = received_level(
            study.terminal.eirp_dbw, loss_db=section.polarization_loss_db, gain_dbi=mobile.gain_dbi
        )
        self.lossless_db = float(level_dbw - noise)

        # A sunflower's seeds cover a disc evenly.
        seed = np.arange(section.receivers)
        out_m = 1000 * section.service_radius_km * np.sqrt((seed + 0.5) / section.receivers)
        longitude, latitude = np.hstack(
            [
                Plane(latitude=at.y, longitude=at.x).travel(seed * 180 * (3 - 5**0.5), out_m)
                for at in stations.geometry
            ]
        )
        names = [f"{name}, mobile {each + 1}" for name in stations["name"] for each in seed]
        self.receivers = make_stations(
            latitude=latitude, longitude=longitude, name=names, height_m=mobile.height_m
        )
        self.paths: Region | None = None
        self._mobile_is_base = site_is_base(
            study.propagation.entry.kind, mobile.height_m, study.terminal.height_m
        )
        if not study.propagation.is_prescribed:
            cells = Cells(radius_km=section.reach_km, cell_m=1000 * study.terminal.block_km)
            self.paths = Region(replace(region.scenario, cells=cells), Provenance(), self.receivers)
            self.paths.may_float = True  # A sample mobile may fall on water.
            if region.workers.dry_run:  # A check must find any gap in their terrain.
                for index in range(len(self.receivers)):
                    self.paths.site(index, site_transmits=self._mobile_is_base)
                region.provenance.files += self.paths.provenance.files
                if self.paths.download:
                    region.provenance.settings["Terrain around the mobiles"] = self.paths.download

    def run(self, miss: float) -> Annex:
        study, section, region = self.study, self.section, self.region
        model = Reception(study.band(), study.system.active_terminals)
        self._check_squares(model)
        chances, rows = [], []
        for number, name in enumerate(region.stations["name"]):
            first = number * section.receivers
            exposures, outer = zip(
                *(self._exposure(model, first + each) for each in range(section.receivers)),
                strict=True,
            )
            chances.append(model.closed_form(exposures))
            blind = float(chances[-1].mean())
            if model.closed_form(outer).mean() > 0.05 * blind:
                region.station_warnings.append(
                    Notice(
                        "m1039-terminals-beyond-reach",
                        f"{name}: much of the interference to its mobiles comes from nearly "
                        f"{section.reach_km:g} km away, and terminals beyond that are not counted.",
                        "Raise reception.reach_km.",
                    )
                )
            chance = min(1, miss * blind)
            rows.append(
                {
                    "station": name,
                    "probability": rounded(chance),
                    **self._times_between_failures(chance),
                    "unscanned_probability": rounded(blind),
                    **self._times_between_failures(blind, "unscanned_"),
                    **self._simulate(model, list(exposures), number, str(name)),
                }
            )
        if self.paths:
            region.provenance.files += self.paths.provenance.files
            region.adopt_warnings(self.paths)
        percents = 100 * np.minimum(1, miss * np.concatenate(chances))
        uniform = uniform_probability(
            model.band,
            active_per_m2=section.density_factor * model.active / study.system.coverage_km2 / 1e6,
            i_over_n_at_1_m_db=float(self._on_a_plane_db(1.0)),
        )
        receivers = Layer(
            features=self.receivers.assign(lost_frames_percent=percents),
            title="Sample mobiles",
            kind="station",
            value_column="lost_frames_percent",
            unit="%",
            visible=False,
        )
        results = {
            "model": name_model(study) if self.paths else "the plane Earth of equation (39)",
            "stations": rows,
            "uniform_plane_earth_probability": rounded(min(1, uniform)),
        }
        findings = Findings(
            results={"reception": results},
            rasters={"lost_frames": self._raster(model, percents, miss)},
            layers={"mobiles": receivers},
            tables={"mobile_probabilities": pd.DataFrame(rows)},
        )
        return Annex(findings, unjudged(self._word_finding(rows, miss)))

    def _times_between_failures(self, chance: float, prefix: str = "") -> dict[str, float | None]:
        """As in Tables 6 and 7. There is no such time if no frame is lost."""
        minutes = hours = None
        if chance:
            erlang = self.study.land_mobile.activity_erlang
            minutes = rounded(time_between_failures_s(chance) / 60)
            hours = rounded(time_between_failures_s(chance, erlang) / 3600)
        return {
            f"{prefix}minutes_between_failures": minutes,
            f"{prefix}user_hours_between_failures": hours,
        }

    def _word_finding(self, rows: list[dict[str, Any]], miss: float) -> str:
        worst = max(rows, key=lambda row: row["unscanned_probability"])
        unscanned = f"{one_in(worst['unscanned_probability'])} of its frames"
        lost = with_and_without_scanning(self.study, unscanned, one_in(worst["probability"]), miss)
        words = f"By {EDITION} Annex 3 §2, a mobile in the worst service area loses {lost}."
        if hours := worst["unscanned_user_hours_between_failures"]:
            words += (
                f" With no scanning, a user with {self.study.land_mobile.activity_erlang:g} erlang "
                f"of calls loses a frame every {say_duration(3600 * hours)} on average."
            )
        return words

    def _check_squares(self, model: Reception) -> None:
        overlap, chance = model.band.overlaps
        # The area in which one terminal causes frame loss, with each overlap weighted by its share.
        root = math.sqrt(to_power(self._on_a_plane_db(1.0))) * (overlap @ chance)
        area_m2 = math.pi * root / model.band.mean_root_overlap
        if (finest_m := math.sqrt(area_m2 / _FEW_SQUARES)) < self.traffic.lattice.side_m:
            self.region.provenance.warn(
                Notice(
                    "m1039-coarse-squares",
                    "A terminal interferes with mobiles only within a few squares of the traffic "
                    "grid, so their probability of frame loss is approximate.",
                    f"Lower terminal.block_km to about {finest_m / 1000:.1g}.",
                )
            )

    def _on_a_plane_db(self, distance_m: Any) -> Floats:
        product_m2 = self.study.terminal.height_m * self.study.land_mobile.height_m
        return self.lossless_db - plane_earth_loss_db(distance_m, height_product_m2=product_m2)

    def _exposure(self, model: Reception, index: int) -> tuple[Floats, Floats]:
        """A receiver's exposure, and the part of it that comes from the last fifth of its reach."""
        at, reach_m = self.receivers.geometry.iloc[index], 1000 * self.section.reach_km
        plane = Plane(latitude=at.y, longitude=at.x)
        if self.paths is None:
            _, _, distance_m, share = self.traffic.near(plane, reach_m)
            level_db = self._on_a_plane_db(np.maximum(distance_m, self.traffic.lattice.side_m / 4))
        else:
            site = self.paths.site(index, site_transmits=self._mobile_is_base)
            longitude, latitude, distance_m, share = self.traffic.near(
                plane, site.grid.inner_radius_m
            )
            loss_db = site.loss_map_db(self.study.terminal.height_m)
            level_db = self.lossless_db - loss_db[site.grid.cells_at(longitude, latitude)]
        if progress := self.region.workers.progress:
            progress("Mobiles", index + 1, len(self.receivers))
        share, outer = share * self.section.density_factor, distance_m > 0.8 * reach_m
        return model.exposure(level_db, share), model.exposure(level_db[outer], share[outer])

    def _simulate(
        self, model: Reception, exposures: list[Floats], number: int, name: str
    ) -> dict[str, Any]:
        seed, sampling = self.study.seed, self.study.monte_carlo.sampling()
        near = model.active * min(1, float(np.sum(exposures, axis=1).max()))
        if near * sampling.batch_samples > _MOST_PLACED:
            raise InputError(
                f"monte_carlo.batch_samples is {sampling.batch_samples:,}, with {near:,.0f} "
                f"terminals near {name} in each frame. Make it {int(_MOST_PLACED / near):,} or "
                "less."
            )
        failures = sampling.run(
            lambda batch: model.simulate(
                exposures,
                random_stream(seed, _STREAM, number, batch),
                sampling.batch_samples,
            ),
            lambda batches: sum(batches) >= _ENOUGH_FAILURES,
            self.region.workers,
            "",
        )
        verdict = sampling.estimate(failures)
        if sum(failures) < _ENOUGH_FAILURES / 10:
            self.region.station_warnings.append(
                Notice(
                    "m1039-few-failed-frames",
                    f"{name}: only {sum(failures)} of {verdict.samples:,} simulated frames failed, "
                    "too few to check the closed form.",
                    "Raise monte_carlo.max_batches.",
                    for_operator=True,
                )
            )
        elif verdict.low_percent / 100 > 1.2 * model.closed_form(exposures).mean():
            self.region.station_warnings.append(
                Notice(
                    "m1039-closed-form-too-low",
                    f"{name}: terminals are so dense that their powers add, and the closed form "
                    "and its map are too low.",
                    "Use simulated_probability.",
                )
            )
        return {
            "simulated_probability": rounded(verdict.percent / 100),
            "simulated_low_probability": rounded(verdict.low_percent / 100),
            "simulated_high_probability": rounded(verdict.high_percent / 100),
            "samples": verdict.samples,
        }

    def _raster(self, model: Reception, percents: Floats, miss: float) -> Raster:
        from scipy.spatial import KDTree

        region, lattice = self.region, self.traffic.lattice
        assert self.study.grid is not None
        rows, columns = np.indices(region.shape) + 0.5
        to_plane = transformer_between(region.crs, region.plane.crs)
        cells_m = np.dstack(to_plane.transform(*apply(region.transform, columns, rows)))

        def nearest(points: Any) -> Any:
            return KDTree(np.column_stack(region.plane.to_metres(points.x, points.y))).query(
                cells_m
            )

        if self.paths:
            values = percents[nearest(self.receivers.geometry)[1]]
            radius_km = self.section.service_radius_km
            title = "Frame loss at the nearest sample mobile"
            how = "In the service areas. Each cell has the value of the nearest sample mobile."
        else:
            chance = np.minimum(1, miss * model.probability(self._by_one(model)))
            values = 100 * chance[lattice.numbers_at(cells_m[..., 0], cells_m[..., 1])]
            radius_km = self.study.grid.radius_km
            title = "Frame loss at a mobile"
            how = "For a mobile in the cell, wherever its base station is."
        values[nearest(region.stations.geometry)[0] > 1000 * radius_km] = np.nan
        return region.raster(values, title=title, unit="%", description=how)

    def _by_one(self, model: Reception) -> Floats:
        """For a mobile in each square, the probability that one terminal causes a frame loss."""
        from scipy.signal import fftconvolve

        lattice, reach_m = self.traffic.lattice, 1000 * self.section.reach_km
        half, parts = math.ceil(reach_m / lattice.side_m), 2
        side = 2 * half + 1
        along_m = ((np.arange(side * parts) + 0.5) / parts - side / 2) * lattice.side_m
        distance_m = np.hypot(along_m[:, None], along_m)
        kernel = model.frame_loss(self._on_a_plane_db(distance_m)) * (distance_m <= reach_m)
        kernel = kernel.reshape(side, parts, side, parts).mean(axis=(1, 3))
        share = self.section.density_factor * self.traffic.share.reshape(lattice.across, -1)
        return np.asarray(fftconvolve(share, kernel, mode="same")).ravel()
