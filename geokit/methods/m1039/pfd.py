"""Annex 2: pfd contours around each station, and how often the threshold is exceeded there."""

from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.layers import without_shapes
from geokit.interference.budget import to_decibels
from geokit.interference.itu.m1039.channels import peak_share
from geokit.interference.itu.m1039.flux import Exceedance, activity
from geokit.methods.m1039.config import PfdSection, SharingStudy
from geokit.methods.m1039.pfd_curves import FluxCurves, Terminals
from geokit.methods.m1039.reporting import (
    EDITION,
    Annex,
    conclude_contours,
    contour_layers,
    one_in,
    rounded,
    say_km,
)
from geokit.methods.m1039.station_loss import Surroundings, name_model
from geokit.methods.m1039.traffic import Traffic
from geokit.propagation.p525 import pfd_from_power
from geokit.result import Notice
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.result.phrases import count, say_level
from geokit.scenario.region import Region

ASSUMPTIONS = [
    Notice(
        "m1039-annex-2-method",
        "Annex 2: each frequency offset, to either side, is equally likely. Channel scanning is "
        "not counted. With a population, the people's places replace the even spread of equation "
        "(35).",
    )
]
_REFERENCE_KHZ = 4
# Annex 2, §8: for geographic peaks, where the share of the traffic is taken from the share of area.
_PEAK_FACTOR = 50


class Flux:
    """The pfd contours and probabilities of Annex 2, gathered station by station."""

    def __init__(
        self, study: SharingStudy, section: PfdSection, region: Region, traffic: Traffic
    ) -> None:
        self.study, self.section, self.region, self.traffic = study, section, region, traffic
        terminal = study.terminal
        share = peak_share(
            _REFERENCE_KHZ, channel_khz=terminal.bandwidth_khz, bit_rate_kbps=terminal.bit_rate_kbps
        )
        eirp_dbw = terminal.eirp_dbw + to_decibels(share)
        region.provenance.assume(
            Notice(
                "m1039-power-in-4-khz",
                f"Annex 2: {100 * share:.0f} % of a terminal's power is in the strongest 4 kHz, at "
                f"{terminal.bit_rate_kbps:g} kbit/s in a channel of {terminal.bandwidth_khz:g} "
                "kHz.",
            )
        )
        self.uniform = study.population is None and section.traffic_percent is None
        # The loss at which one terminal just gives the threshold.
        lossless = pfd_from_power(eirp_dbw, study.propagation.frequency_ghz)
        self.required_db = float(lossless) - section.threshold_dbw_per_m2_4khz
        self.excess_db, self.chance = region.blank(), region.blank()
        self.rows: list[dict[str, Any]] = []
        self.stations: list[dict[str, Any]] = []
        self.curves = FluxCurves(section, float(lossless))

    def add(self, around: Surroundings) -> None:
        section, grid = self.section, around.site.grid
        height_m = section.height_m or around.height_m
        for terminals in range(section.max_terminals, 0, -1):
            required_db = self.required_db + float(to_decibels(terminals))
            row = around.contour(count(terminals, "terminal"), required_db, height_m)
            self.rows.append(row | {"terminals": terminals})

        azimuth_deg, distance_m, share = self.traffic.finely_near(
            grid.plane, 1000 * section.radius_km
        )
        over_db = self.required_db - around.loss_db(azimuth_deg, distance_m, height_m)
        isolation_db = section.isolation_db + section.isolation_db[1:]
        exceedance = Exceedance(
            over_db, share, isolation_db=isolation_db, most=section.max_terminals
        )
        percent = section.traffic_percent or 100 * min(1, float(share.sum()))
        mean_active = section.mean_active * percent / 100
        row = {
            "station": around.name,
            "traffic_percent": rounded(percent),
            "mean_active": rounded(mean_active),
            "probability": rounded(exceedance.probability(mean_active)),
        }
        busiest, means = mean_active, {"probability": mean_active}
        if self.uniform:
            peak_percent = min(100, _PEAK_FACTOR * percent)
            busiest = section.mean_active * peak_percent / 100
            means["peak_probability"] = busiest
            row["peak_traffic_percent"] = rounded(peak_percent)
            row["peak_probability"] = rounded(exceedance.probability(busiest))
        self.stations.append(row)
        self._warn_of_uncounted(around, exceedance.probability(busiest), busiest, len(share))
        terminals_near = Terminals(over_db, distance_m, share, isolation_db, means)
        self.curves.add(around, height_m, terminals_near, exceedance)

        excess_db = self.required_db - around.loss_map_db(height_m)
        window = self.region.window(around.site)
        self.excess_db[window] = np.fmax(self.excess_db[window], excess_db)
        chance = exceedance.given_one(excess_db, mean_active)
        self.chance[window] = np.fmax(self.chance[window], chance)

    def _warn_of_uncounted(
        self, around: Surroundings, probability: float, mean: float, squares: int
    ) -> None:
        section, single, warnings = self.section, self.rows[-1], []
        if not squares:
            warnings.append(
                Notice(
                    "m1039-no-terminals-in-radius",
                    f"no terminals are within {section.radius_km:g} km, so the probability that "
                    "the pfd is exceeded is 0.",
                    "Check the population, and pfd.radius_km.",
                )
            )
        if 1 - activity(mean, section.max_terminals).sum() > 0.1 * probability + 1e-12:
            warnings.append(
                Notice(
                    "m1039-over-max-terminals",
                    f"the aggregate of more than {count(section.max_terminals, 'terminal')} is not "
                    "counted, so the probability that the pfd is exceeded may be too low.",
                    "Raise pfd.max_terminals.",
                )
            )
        if single["max_distance_km"] > section.radius_km:
            warnings.append(
                Notice(
                    "m1039-terminals-beyond-radius",
                    f"terminals beyond {section.radius_km:g} km can exceed the pfd threshold, and "
                    "are not counted in its probability.",
                    "Raise pfd.radius_km.",
                )
            )
        self.region.station_warnings += [each.about(around.name) for each in warnings]

    def _judge(self) -> Judgement:
        threshold = say_level(self.section.threshold_dbw_per_m2_4khz, "dB(W/m²) in 4 kHz")
        is_needed = any(row["max_distance_km"] for row in self.rows)
        conclusion = conclude_contours(is_needed, f"pfd of {threshold} (set in the study)")
        lead = f"By {EDITION} Annex 2, the study's pfd threshold of {threshold}"
        if not is_needed:
            return Judgement(conclusion, f"{lead} is met from every place examined.")
        reach_km = max(row["max_distance_km"] for row in self.rows)
        singles = [row for row in self.rows if row["terminals"] == 1]
        is_bound = any(
            row["cut_off"] or row["max_distance_km"] > self.section.radius_km for row in singles
        )
        probability = one_in(max(row["probability"] for row in self.stations))
        if self.uniform:
            peak = one_in(max(row["peak_probability"] for row in self.stations))
            probability = f"{peak} in a geographic peak of traffic, or {probability} if uniform"
        reach = "beyond" if any(row["cut_off"] for row in self.rows) else "out to"
        return Judgement(
            conclusion,
            f"{lead} is exceeded with a probability of {'at least' if is_bound else 'up to'} "
            f"{probability}, by terminals {reach} {say_km(reach_km)}.",
        )

    def finish(self) -> Annex:
        threshold = self.section.threshold_dbw_per_m2_4khz
        contours = without_shapes(self.rows)
        rasters = {
            "pfd": self.region.raster(
                self.excess_db + threshold,
                title="Single-entry pfd at a base station",
                unit="dB(W/m²) in 4 kHz",
                description="From one terminal in the cell, at the worst-affected station.",
                marks={"Criterion": threshold},
            ),
            "pfd_exceedance": self.region.raster(
                100 * self.chance,
                title="Probability of exceeding the pfd threshold",
                unit="%",
                description="At the worst-affected station, with a terminal active in the cell.",
            ),
        }
        layers = contour_layers(
            "pfd_contours",
            self.rows,
            title="pfd contours (Annex 2)",
            kind="contour",
            description="This many terminals inside exceed the threshold at a station.",
        )

        findings = Findings(
            results={
                "pfd": {
                    "model": name_model(self.study),
                    "contours": contours,
                    "stations": self.stations,
                }
            },
            rasters=rasters,
            layers=layers,
            tables={
                "pfd_distances": pd.DataFrame(contours),
                "pfd_probabilities": pd.DataFrame(self.stations),
            },
        )
        findings.add(self.curves.finish())
        return Annex(findings, self._judge(), self.rows)
