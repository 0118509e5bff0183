"""Annex 2: pfd contours round each station, and how often the threshold is passed there."""

from typing import Any

import numpy as np
import pandas as pd

from geokit.interference.budget import on_tune_rejection_db, to_decibels
from geokit.interference.m1039.flux import Exceedance, activity
from geokit.methods.layers import without_shapes
from geokit.methods.m1039.parts import Part, contour_layers, one_in, rounded
from geokit.methods.m1039.surroundings import Surroundings, name_model
from geokit.methods.m1039.tables import PfdTable, SharingStudy
from geokit.methods.m1039.traffic import Traffic
from geokit.methods.region import Region
from geokit.propagation.p525 import pfd_from_power

ASSUMPTIONS = [
    "Annex 2: a terminal's power is even over its bandwidth, and each frequency offset, to either "
    "side, is equally likely. Channel scanning is not counted. With a population, the people's "
    "places replace the even spread of equation (35).",
]
_REFERENCE_KHZ = 4


class Flux:
    def __init__(
        self, study: SharingStudy, table: PfdTable, region: Region, traffic: Traffic
    ) -> None:
        self.study, self.table, self.region, self.traffic = study, table, region, traffic
        terminal = study.terminal
        eirp_dbw = terminal.eirp_dbw - on_tune_rejection_db(terminal.bandwidth_khz, _REFERENCE_KHZ)
        # The loss at which one terminal just gives the threshold.
        lossless = pfd_from_power(eirp_dbw, study.propagation.frequency_ghz)
        self.required_db = float(lossless) - table.threshold_dbw_per_m2_4khz
        self.excess_db, self.chance = region.blank(), region.blank()
        self.rows: list[dict[str, Any]] = []
        self.stations: list[dict[str, Any]] = []

    def add(self, around: Surroundings) -> None:
        table, grid = self.table, around.scene.grid
        height_m = table.height_m or around.height_m
        for count in range(table.max_terminals, 0, -1):
            name = f"{count} {'terminals' if count > 1 else 'terminal'}"
            required_db = self.required_db + float(to_decibels(count))
            self.rows.append(around.contour(name, required_db, height_m) | {"terminals": count})

        excess_db = self.required_db - around.loss_map_db(height_m)
        radius_m = 1000 * table.radius_km
        if self.study.propagation.on_terrain:
            radius_m = min(radius_m, grid.inner_radius_m)
            longitude, latitude, _, share = self.traffic.near(grid.plane, radius_m)
            placed_db = excess_db[grid.cells_at(longitude, latitude)]
        else:
            _, _, distance_m, share = self.traffic.near(grid.plane, radius_m)
            placed_db = self.required_db - around.law_db(np.maximum(distance_m, 1), height_m)
        exceedance = Exceedance(
            placed_db,
            share,
            isolation_db=table.isolation_db + table.isolation_db[1:],
            most=table.max_terminals,
        )
        percent = table.traffic_percent or 100 * min(1, float(share.sum()))
        mean_active = table.mean_active * percent / 100
        probability = exceedance.probability(mean_active)
        self._doubt(around, probability, mean_active, len(share))
        self.stations.append(
            {
                "station": around.name,
                "traffic_percent": rounded(percent),
                "mean_active": rounded(mean_active),
                "probability": rounded(probability),
            }
        )
        window = self.region.window(around.scene)
        self.excess_db[window] = np.fmax(self.excess_db[window], excess_db)
        chance = exceedance.given_one(excess_db, mean_active)
        self.chance[window] = np.fmax(self.chance[window], chance)

    def _doubt(self, around: Surroundings, probability: float, mean: float, squares: int) -> None:
        table, single, side_km = self.table, self.rows[-1], self.study.terminal.block_km
        if self.study.propagation.on_terrain:
            side_km = max(side_km, around.scene.grid.cell_m / 1000)
        uncounted = 1 - activity(mean, table.max_terminals).sum()
        doubts = {
            "no terminals are within pfd.radius_km, so the pfd is never exceeded. Check the "
            "population": not squares,
            "over pfd.max_terminals transmit at once often enough to matter, and are not counted. "
            "Raise it": uncounted > 0.1 * probability + 1e-12,
            "terminals beyond pfd.radius_km can pass the threshold, and are not counted in its "
            "probability. Raise it": single["max_distance_km"] > table.radius_km,
            "the pfd contours span few squares of terminals, so the probability is rough. Lower "
            "terminal.block_km and grid.cell_m": single["area_km2"] < 20 * side_km**2,
        }
        self.region.station_warnings += [
            f"{around.name}: {text}." for text, so in doubts.items() if so
        ]

    def part(self) -> Part:
        threshold = self.table.threshold_dbw_per_m2_4khz
        contours = without_shapes(self.rows)
        worst = max(row["probability"] for row in self.stations)
        rasters = {
            "pfd": self.region.raster(
                self.excess_db + threshold,
                title="pfd at a station from a terminal here",
                unit="dB(W/m²) in 4 kHz",
                description="From one terminal in the cell, at the station that gets most.",
                marks={"Threshold": threshold},
            ),
            "pfd_exceedance": self.region.raster(
                100 * self.chance,
                title="Chance of excess pfd while a terminal transmits here",
                unit="%",
                description="At the worst station, over all offsets and the other terminals.",
            ),
        }
        return Part(
            finding=f"the chance that a station's pfd passes {threshold:g} dB(W/m²) in 4 kHz is "
            f"up to {one_in(worst)}",
            model=name_model(self.study),
            results={"contours": contours, "stations": self.stations},
            rasters=rasters,
            layers=contour_layers(
                "pfd_contours",
                self.rows,
                title="pfd contours",
                kind="contour",
                description="So many terminals inside pass the threshold at a station (Annex 2).",
                visible=self.study.coordination is None,
            ),
            tables={
                "pfd_distances": pd.DataFrame(contours),
                "pfd_probabilities": pd.DataFrame(self.stations),
            },
        )
