"""The method `S.1341`: round a receiving feeder-link station, and under its satellite."""

from typing import ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geokit.arrays import Floats
from geokit.interference import feeder_links
from geokit.interference.budget import to_decibels
from geokit.methods.feeder_links.contours import Contour, ContourJob, Parts
from geokit.methods.feeder_links.satellite import Satellite, SatelliteTable
from geokit.methods.feeder_links.tables import (
    EarthStationTable,
    FeederLinkStudy,
    Levels,
    SystemTable,
)
from geokit.methods.keys import KeyProblem
from geokit.methods.world import WorldGridTable
from geokit.result import Curve, Series
from geokit.workers import Workers

_ELEVATION_DEG = np.arange(5.0, 41)


class ReceiverTable(EarthStationTable):
    BY_AZIMUTH = ("horizon_gain_dbi", "min_elevation_deg")

    horizon_gain_dbi: Levels | None = None
    noise_temperature_k: float = Field(default=10**2.4, ge=10, le=100_000)
    i_over_n_db: float = Field(default=-10, ge=-40, le=20)


class InterfererTable(SystemTable):
    # Annex 3, Table 3.
    PRESETS: ClassVar = {
        "ALS": {"height_m": 10, "from_airfield_km": 0, "effective_eirp_dbw_per_mhz": 48.2},
        "MPR": {"height_m": 15_000, "from_airfield_km": 0, "effective_eirp_dbw_per_mhz": 62},
        "RSMS": {"height_m": 1500, "from_airfield_km": 40, "effective_eirp_dbw_per_mhz": -13.1},
    }

    effective_eirp_dbw_per_mhz: float = Field(ge=-100, le=100)
    by_equation: bool = False
    """For RSMS, whose printed distances are shorter than equation (5) gives."""

    @model_validator(mode="after")
    def _only_rsms_has_a_choice(self) -> Self:
        if self.by_equation and self.kind != "RSMS":
            raise KeyProblem("by_equation", f"has no effect for {self.kind}. Remove it.")
        return self


class DownlinkStudy(FeederLinkStudy):
    earth_station: ReceiverTable
    system: list[InterfererTable] = Field(
        default=[InterfererTable.model_validate(kind) for kind in InterfererTable.PRESETS],
        min_length=1,
        max_length=12,
    )
    satellite: SatelliteTable | None = None
    grid: WorldGridTable | None = None

    @model_validator(mode="after")
    def _grid_with_satellite(self) -> Self:
        if self.grid and not self.satellite:
            raise KeyProblem("grid", "has no effect without [satellite]. Remove it.")
        return self


class FeederDownlink(ContourJob):
    study_type = DownlinkStudy
    edition = "ITU-R S.1341-0 (1997)"
    recommended_km: ClassVar = {"ALS": 150, "MPR": 600, "RSMS": 60}

    def __init__(self, study: DownlinkStudy, workers: Workers) -> None:
        super().__init__(study, workers, study.earth_station)
        self.study, dish, ledger = study, study.earth_station, self.ledger
        if dish.min_elevation_deg:
            gain_dbi = dish.tracking_gain_dbi(dish.min_elevation_deg, ledger)
        else:
            gain_dbi = dish.all_round(dish.horizon_gain_dbi or [])
        self.horizon["horizon_gain_dbi"] = gain_dbi
        ledger.settings["Horizon gain"] = f"up to {gain_dbi.max():.1f} dBi"
        ledger.assumptions.append(
            f"The earth station has a noise temperature of {dish.noise_temperature_k:.0f} K, and "
            f"bears an I/N of {dish.i_over_n_db:g} dB."
        )
        for system in study.system:
            self.contours.append(contour := self._contour(system, gain_dbi))
            ledger.assumptions.append(
                f"{system.name} sends an effective {system.effective_eirp_dbw_per_mhz:g} dB(W/MHz) "
                f"from a height of {system.height_m:,g} m, up to {system.from_airfield_km:g} km "
                "from its landing surface."
            )
            if longer_km := contour.results.get("max_equation_km"):
                ledger.warnings.append(
                    f"{system.name} has distances drawn from those that Table 4 prints. They "
                    f"do not follow from equation (5), which gives up to {longer_km:.0f} km. For "
                    "those, set by_equation = true in its [[system]]."
                )
        self.satellite = study.satellite and Satellite(
            study.satellite, study.grid or WorldGridTable(), study.site, dish.frequency_ghz, ledger
        )

    def _contour(self, system: InterfererTable, gain_dbi: Floats) -> Contour:
        dish = self.study.earth_station
        loss_db = feeder_links.needed_loss_db(
            system.effective_eirp_dbw_per_mhz,
            g_over_t_db_per_k=gain_dbi - to_decibels(dish.noise_temperature_k),
            i_over_n_db=dish.i_over_n_db,
        )
        reach = self.reach(system, loss_db)
        path_km, results = reach.path_km, {}
        if system.kind == "RSMS" and not system.by_equation:
            path_km = np.minimum(feeder_links.printed_rsms_path_km(loss_db), reach.path_km)
            if (path_km < reach.path_km).any():
                longest_km = float(reach.path_km.max()) + system.from_airfield_km
                results["max_equation_km"] = round(longest_km, 1)
        return Contour(system, reach, path_km + system.from_airfield_km, results)

    def add_own(self, parts: Parts) -> None:
        parts.results["max_horizon_gain_dbi"] = round(self.horizon["horizon_gain_dbi"].max(), 2)
        dish = self.study.earth_station
        gain_dbi = dish.pattern(self.ledger).gain_dbi(0, pointing_elevation_deg=_ELEVATION_DEG)
        by_name = {
            each.name: self._contour(each, gain_dbi).distance_km for each in self.study.system
        }
        columns = {f"{name}_km": distance_km for name, distance_km in by_name.items()}
        parts.tables["distances_by_elevation"] = pd.DataFrame(
            {"elevation_deg": _ELEVATION_DEG, "horizon_gain_dbi": gain_dbi, **columns}
        ).round(2)
        parts.curves["distance_by_elevation"] = Curve(
            title="Coordination distance by the dish's elevation",
            x_label="Elevation, degrees",
            y_label="Distance, km",
            series=[Series(name=name, x=_ELEVATION_DEG, y=km) for name, km in by_name.items()],
        )
        if self.satellite:
            self.satellite.add(parts, dish.noise_temperature_k)
