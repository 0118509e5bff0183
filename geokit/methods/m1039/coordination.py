"""Annex 1: four coordination contours round each station, and the chance of interference."""

from typing import Any

import numpy as np
import pandas as pd

from geokit.interference.budget import received_level, to_decibels
from geokit.methods.layers import without_shapes
from geokit.methods.m1039.parts import Part, contour_layers, one_in, rounded
from geokit.methods.m1039.surroundings import Surroundings, name_model
from geokit.methods.m1039.tables import CoordinationTable, SharingStudy
from geokit.methods.region import Region

ASSUMPTIONS = [
    "Annex 1 reads its distances from a curve, Figure 2. Another model stands in for it, as the "
    "settings say. Equations (16) to (30) follow the text's definitions; the channel bias is taken "
    "to multiply, and no probability passes 1.",
    "A mobile's contours are drawn for a mobile at its base station, and move with it. Annex 1's "
    "probabilities take terminals as evenly spread over the satellite's coverage. Service areas "
    "have the same time percentage as interference, so under 50 % they are generous.",
    "Every base receives through coordination.base_feeder_loss_db, in land_mobile.bandwidth_khz. A "
    "list's own feeder loss counts only towards its e.i.r.p., and its bandwidth is not used.",
]


class Coordination:
    def __init__(
        self, study: SharingStudy, table: CoordinationTable, region: Region, miss: float
    ) -> None:
        self.study, self.table, self.region, self.miss = study, table, region, miss
        self.loss_db = region.blank()
        self.rows: list[dict[str, Any]] = []
        self.service: list[dict[str, Any]] = []

    def add(self, around: Surroundings) -> None:
        table, terminal, mobile = self.table, self.study.terminal, self.study.land_mobile
        base_dbi = around.own("gain_dbi", table.base_gain_dbi) - table.base_feeder_loss_db
        carriers = max(1, mobile.bandwidth_khz / terminal.bandwidth_khz * table.several_carriers)
        terminal_dbw = terminal.eirp_dbw + to_decibels(carriers)  # (26)
        # (5) and (11).
        base_dbw = table.base_sensitivity_dbw - table.base_protection_ratio_db
        mobile_dbw = table.mobile_sensitivity_dbw - table.mobile_protection_ratio_db
        idle_dbi = mobile.gain_dbi - table.mobile_feeder_loss_db
        shared_db = table.multiple_systems_db
        # (7), (14), (13) and (15).
        for name, in_call, height_m, gain_dbi, limit_dbw in (
            ("Base, in a call", True, around.height_m, base_dbi, base_dbw - shared_db),
            ("Base, idle", False, around.height_m, base_dbi, table.base_squelch_dbw),
            ("Mobile, in a call", True, mobile.height_m, mobile.gain_dbi, mobile_dbw - shared_db),
            ("Mobile, idle", False, mobile.height_m, idle_dbi, table.mobile_squelch_dbw),
        ):
            level_dbw = received_level(
                terminal_dbw, loss_db=0, gain_dbi=gain_dbi, rejection_db=table.isolation_db
            )
            row = around.contour(name, float(level_dbw - limit_dbw), height_m)
            self.rows.append(row | self._probabilities(row["area_km2"], in_call))

        window = self.region.window(around.scene)
        self.loss_db[window] = np.fmin(self.loss_db[window], around.loss_map_db(around.height_m))

        links = {"Mobile to base": (mobile.eirp_dbw, base_dbi, table.base_sensitivity_dbw)}  # (2)
        if (base_dbw := around.own("eirp_dbw", table.base_eirp_dbw)) is not None:
            links["Base to mobile"] = base_dbw, mobile.gain_dbi, table.mobile_sensitivity_dbw  # (9)
        for name, (eirp_dbw, gain_dbi, least_dbw) in links.items():
            level_dbw = received_level(eirp_dbw, loss_db=0, gain_dbi=gain_dbi)
            required_db = float(level_dbw - least_dbw)
            self.service.append(around.contour(name, required_db, around.height_m, mobile.height_m))

    def _probabilities(self, area_km2: float, in_call: bool) -> dict[str, float]:
        table, system = self.table, self.study.system
        within = system.active_terminals * min(1, area_km2 / system.coverage_km2)  # (17)
        blind = min(1, table.usage * table.channel_bias * within / system.channels)  # (21)
        total = min(1, blind * table.gateway_factor * (self.miss if in_call else 1))  # (27) to (30)
        calling = self.study.land_mobile.activity_erlang
        share = calling / (2 if table.push_to_talk else 1) if in_call else 1 - calling
        return {
            "unscanned_probability": rounded(blind),
            "probability": rounded(total),
            "interfered_time_percent": rounded(100 * total * share),
        }

    def part(self) -> Part:
        contours, service = without_shapes(self.rows), without_shapes(self.service)
        widest_km = max(row["max_distance_km"] for row in contours)
        likeliest = max(row["probability"] for row in contours)
        # Thick dashes would blot out a contour that follows terrain.
        kind = "contour" if self.study.propagation.on_terrain else "outline"
        loss = self.region.raster(
            self.loss_db,
            title="Least path loss to a base station",
            unit="dB",
            description=f"From a terminal in the cell, by {name_model(self.study)}.",
            harmful="low",
        )
        layers = contour_layers(
            "coordination_contours",
            self.rows,
            title="Coordination contours",
            kind=kind,
            description="A terminal inside can disturb the receiver (Annex 1).",
        ) | contour_layers(
            "service_areas", self.service, title="Service areas", kind=kind, visible=False
        )
        reach = "beyond " * any(row["cut_off"] for row in contours)
        reach += f"{widest_km:,.0f} km" if widest_km >= 10 else f"{widest_km:.2g} km"
        return Part(
            finding=f"coordination reaches {reach} from a station, "
            f"with a chance of interference of up to {one_in(likeliest)}",
            model=name_model(self.study),
            results={"contours": contours, "service_areas": service},
            rasters={"path_loss": loss},
            layers=layers,
            tables={"coordination_distances": pd.DataFrame(contours)},
        )
