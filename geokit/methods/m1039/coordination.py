"""Annex 1: four coordination contours around each station, and the probability of interference."""

import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.layers import without_shapes
from geokit.interference.budget import received_level, to_decibels
from geokit.methods.m1039.config import CoordinationSection, SharingStudy
from geokit.methods.m1039.reporting import (
    EDITION,
    Annex,
    conclude_contours,
    contour_layers,
    one_in,
    rounded,
    say_km,
    with_and_without_scanning,
)
from geokit.methods.m1039.station_loss import Surroundings, name_model
from geokit.result import Notice
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.result.phrases import say_level, span
from geokit.scenario.region import Region
from geokit.scenario.unused_columns import refuse_columns

ASSUMPTIONS = [
    Notice(
        "m1039-annex-1-method",
        "Annex 1 reads its distances from a curve, Figure 2. Another model replaces it, as "
        "the settings say. Equations (16) to (30) follow the text's definitions; the channel bias "
        "is taken to multiply, and no probability exceeds 1.",
    ),
    Notice(
        "m1039-annex-1-contours",
        "A mobile's contours are drawn for a mobile at its base station, and move with it. Annex "
        "1's probabilities take terminals as uniform over the satellite's coverage. Service "
        "areas have the same time percentage as interference, so under 50 % they are generous.",
    ),
    Notice(
        "m1039-base-receivers",
        "Every base station's receiver has the study's feeder loss. A list's own feeder loss "
        "counts only towards its e.i.r.p. Its bandwidth, sensitivity, protection ratio and "
        "threshold replace the study's wherever they are stricter.",
    ),
]
CRITERIA_COLUMNS = ("sensitivity_dbw", "protection_ratio_db", "threshold_dbw")
I_OVER_N_COLUMNS = ("long_term_max_i_over_n_db", "short_term_max_i_over_n_db")


def check_stations(stations: gpd.GeoDataFrame, section: CoordinationSection) -> None:
    """Refuse what a list says of a receiver, if Annex 1 would otherwise protect it less."""
    # A preset derives an I/N from the row's sensitivity and protection ratio, which are used.
    unrated = stations
    if {"sensitivity_dbw", "protection_ratio_db"} <= set(stations):
        unrated = stations[stations[["sensitivity_dbw", "protection_ratio_db"]].isna().any(axis=1)]
    refuse_columns(
        unrated,
        {name: name for name in I_OVER_N_COLUMNS},
        "Annex 1 has no I/N criterion: give threshold_dbw, the most interference at the receiver.",
    )
    if not section.base_gain_dbi:
        refuse_columns(
            stations[stations["gain_dbi"].isna()],
            {"pattern": "pattern"},
            "Annex 1 takes an antenna's peak gain in all directions: give it as gain_dbi.",
        )


class Coordination:
    """The contours of Annex 1, gathered station by station."""

    def __init__(
        self, study: SharingStudy, section: CoordinationSection, region: Region, miss: float
    ) -> None:
        self.study, self.section, self.region, self.miss = study, section, region, miss
        self.loss_db, self.margin_db = region.blank(), region.blank()
        self.limits_dbw: list[float] = []
        self.rows: list[dict[str, Any]] = []
        self.service: list[dict[str, Any]] = []

    def add(self, around: Surroundings) -> None:
        section, mobile = self.section, self.study.land_mobile
        base_dbi = around.own("gain_dbi", section.base_gain_dbi) - section.base_feeder_loss_db
        idle_dbi = mobile.gain_dbi - section.mobile_feeder_loss_db
        base_khz = max(mobile.bandwidth_khz, 1000 * around.own("bandwidth_mhz", 0))
        base = around.height_m, base_khz
        vehicle = mobile.height_m, mobile.bandwidth_khz
        sensitivity_dbw = min(section.base_sensitivity_dbw, around.own("sensitivity_dbw", math.inf))
        ratio_db = max(section.base_protection_ratio_db, around.own("protection_ratio_db", 0))
        # (5) and (11).
        base_dbw = min(sensitivity_dbw - ratio_db, around.own("threshold_dbw", math.inf))
        mobile_dbw = section.mobile_sensitivity_dbw - section.mobile_protection_ratio_db
        shared_db = section.multiple_systems_db
        window = self.region.window(around.site)
        # (7), (14), (13) and (15).
        for name, in_call, (height_m, bandwidth_khz), gain_dbi, limit_dbw in (
            ("Base, in a call", True, base, base_dbi, base_dbw - shared_db),
            ("Base, idle", False, base, base_dbi, section.base_squelch_dbw),
            ("Mobile, in a call", True, vehicle, mobile.gain_dbi, mobile_dbw - shared_db),
            ("Mobile, idle", False, vehicle, idle_dbi, section.mobile_squelch_dbw),
        ):
            level_dbw = received_level(
                self._terminals_dbw(bandwidth_khz),
                loss_db=0,
                gain_dbi=gain_dbi,
                rejection_db=section.isolation_db,
            )
            mcl_db = float(level_dbw - limit_dbw)
            row = around.contour(name, mcl_db, height_m)
            self.rows.append(row | self._probabilities(row["area_km2"], in_call))
            self.limits_dbw.append(limit_dbw)
            margin_db = around.loss_map_db(height_m) - mcl_db
            self.margin_db[window] = np.fmin(self.margin_db[window], margin_db)

        self.loss_db[window] = np.fmin(self.loss_db[window], around.loss_map_db(around.height_m))

        links = {"Mobile to base": (mobile.eirp_dbw, base_dbi, sensitivity_dbw)}  # (2)
        if (base_dbw := around.own("eirp_dbw", section.base_eirp_dbw)) is not None:
            links["Base to mobile"] = (
                base_dbw,
                mobile.gain_dbi,
                section.mobile_sensitivity_dbw,
            )  # (9)
        for name, (eirp_dbw, gain_dbi, least_dbw) in links.items():
            level_dbw = received_level(eirp_dbw, loss_db=0, gain_dbi=gain_dbi)
            required_db = float(level_dbw - least_dbw)
            self.service.append(around.contour(name, required_db, around.height_m, mobile.height_m))

    def _terminals_dbw(self, bandwidth_khz: float) -> float:
        """Equation (26): the e.i.r.p. of the carriers that fit in a receiver's bandwidth."""
        terminal = self.study.terminal
        carriers = bandwidth_khz / terminal.bandwidth_khz if self.section.several_carriers else 1
        return terminal.eirp_dbw + float(to_decibels(max(1, carriers)))

    def _probabilities(self, area_km2: float, in_call: bool) -> dict[str, float]:
        section, system = self.section, self.study.system
        within = system.active_terminals * min(1, area_km2 / system.coverage_km2)  # (17)
        blind = min(1, section.usage * section.channel_bias * within / system.channels)  # (21)
        total = min(
            1, blind * section.gateway_factor * (self.miss if in_call else 1)
        )  # (27) to (30)
        calling = self.study.land_mobile.activity_erlang
        share = calling / (2 if section.push_to_talk else 1) if in_call else 1 - calling
        return {
            "unscanned_probability": rounded(blind),
            "probability": rounded(total),
            "interfered_time_percent": rounded(100 * total * share),
        }

    def _worst_case_probability(self) -> float:
        """Equations (27) to (30) if every scan misses. Several gateways still count."""
        blind = max(row["unscanned_probability"] for row in self.rows)
        return rounded(min(1, blind * self.section.gateway_factor))

    def _judge(self) -> Judgement:
        levels = span(np.round(self.limits_dbw, 1), lambda level_dbw: say_level(level_dbw, "dBW"))
        criterion = f"Interference of {levels} at the land mobile receivers (set in the study)"
        worst = max(self.rows, key=lambda row: row["max_distance_km"])
        conclusion = conclude_contours(bool(worst["max_distance_km"]), criterion)
        lead = f"By {EDITION} Annex 1, an MSS terminal"
        if not worst["max_distance_km"]:
            return Judgement(
                conclusion,
                f"{lead} meets the study's criteria of {levels} from every place examined.",
            )
        limit = say_level(round(self.limits_dbw[self.rows.index(worst)], 1), "dBW")
        reach, bound = "up to", "up to"
        if any(row["cut_off"] for row in self.rows):
            reach, bound = "beyond", "at least"
        scanned = one_in(max(row["probability"] for row in self.rows))
        unscanned = one_in(self._worst_case_probability())
        return Judgement(
            conclusion,
            f"{lead} exceeds the study's criterion of {limit} {reach} "
            f"{say_km(worst['max_distance_km'])} from {worst['station']}. The probability is "
            f"{bound} {with_and_without_scanning(self.study, unscanned, scanned, self.miss)}.",
        )

    def finish(self) -> Annex:
        contours, service = without_shapes(self.rows), without_shapes(self.service)
        # Thick dashes would blot out a contour that follows terrain.
        kind = "contour" if self.study.propagation.on_terrain else "outline"
        loss = self.region.raster(
            self.loss_db,
            title="Least path loss to a base station",
            unit="dB",
            description=f"From a terminal in the cell, by {name_model(self.study)}.",
            harmful="low",
        )
        margin = self.region.raster(
            self.margin_db,
            title="Single-entry margin (Annex 1)",
            unit="dB",
            description="The criterion less the interference from a terminal in the cell, at the "
            "worst-affected receiver.",
            harmful="low",
            marks={"Criterion": 0},
        )
        layers = contour_layers(
            "coordination_contours",
            self.rows,
            title="Coordination contours (Annex 1)",
            kind=kind,
            description="A terminal inside exceeds the receiver's protection criterion (Annex 1).",
        ) | contour_layers("service_areas", self.service, title="Service areas", kind=kind)

        findings = Findings(
            results={
                "coordination": {
                    "model": name_model(self.study),
                    "contours": contours,
                    "service_areas": service,
                    "worst_case_probability": self._worst_case_probability(),
                }
            },
            rasters={"coordination_margin": margin, "path_loss": loss},
            layers=layers,
            tables={"coordination_distances": pd.DataFrame(contours)},
        )
        return Annex(findings, self._judge(), self.rows)
