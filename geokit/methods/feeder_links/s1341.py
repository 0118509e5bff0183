"""The method `S.1341`: a receiving MSS feeder-link earth station, and its satellite's pfd."""

from typing import Annotated, ClassVar, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from geokit.arrays import Floats
from geokit.config.section import KeyProblem, as_list
from geokit.config.world_grid import WorldGridSection
from geokit.interference.budget import to_decibels
from geokit.interference.itu import s1340_s1341 as feeder_links
from geokit.methods.feeder_links.config import (
    AeronauticalSystemSection,
    FeederLinkStationSection,
    FeederLinkStudy,
    Levels,
)
from geokit.methods.feeder_links.contours import Contour, ContourJob
from geokit.methods.feeder_links.satellite import Satellite, SatelliteSection
from geokit.result import Curve, Notice, Series
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.workers import Workers

_ELEVATION_DEG = np.arange(5.0, 41)


class ReceiverSection(FeederLinkStationSection):
    """The receiving earth station, the victim. Give `min_elevation_deg` or `horizon_gain_dbi`."""

    BY_AZIMUTH = ("horizon_gain_dbi", "min_elevation_deg")

    horizon_gain_dbi: Levels | None = None
    """The antenna's gain towards the horizon, at each azimuth."""
    noise_temperature_k: float = Field(default=10**2.4, ge=10, le=100_000)
    """The receiving system's noise temperature. The default is Annex 3's 24 dB(K)."""
    max_i_over_n_db: float = Field(default=feeder_links.CRITERION_I_OVER_N_DB, ge=-40, le=20)
    """The earth station's protection criterion. The default is Annex 3's."""


class InterfererSection(AeronauticalSystemSection):
    """An aeronautical transmitter, which is an interferer and gets a coordination contour."""

    # Annex 3, Table 3.
    PRESETS: ClassVar = {
        "ALS": {"height_m": 10, "from_airfield_km": 0, "effective_eirp_dbw_per_mhz": 48.2},
        "MPR": {"height_m": 15_000, "from_airfield_km": 0, "effective_eirp_dbw_per_mhz": 62},
        "RSMS": {"height_m": 1500, "from_airfield_km": 40, "effective_eirp_dbw_per_mhz": -13.1},
    }

    effective_eirp_dbw_per_mhz: float = Field(ge=-100, le=100)
    """The effective e.i.r.p. density: that of continuous noise which interferes as much as the
    system's pulses."""
    by_equation: bool = False
    """For an RSMS: draw only equation (5)'s contour, and not [the shorter, printed
    one](methods/S.1341.md#what-does-not-reproduce) too."""

    @model_validator(mode="after")
    def _only_rsms_has_a_choice(self) -> Self:
        if self.by_equation and self.kind != "RSMS":
            raise KeyProblem("by_equation", f"has no effect for {self.kind}. Remove it.")
        return self

    @property
    def twin(self) -> Self | None:
        """The same by the equation, if this one takes the printed distances."""
        if self.kind != "RSMS" or self.by_equation:
            return None
        return self.model_copy(update={"name": f"{self.name} by equation", "by_equation": True})


class DownlinkStudy(FeederLinkStudy):
    earth_station: ReceiverSection
    system: Annotated[list[InterfererSection], BeforeValidator(as_list)] = Field(
        default=list(InterfererSection.PRESETS),
        validate_default=True,
        min_length=1,
        max_length=12,
    )
    """Up to 12 aeronautical systems. Left out, they are the ALS, MPR and RSMS of Annex 3."""
    satellite: SatelliteSection | None = None
    """The satellite to judge against the pfd mask. Left out, only the contours are drawn."""
    grid: WorldGridSection | None = None
    """The map of the satellite's pfd. Left out, it holds all that the satellite sees."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        twins = {each.twin.name.casefold() for each in self.system if each.twin}
        for system in self.system:
            if system.name.casefold() in twins:
                raise KeyProblem("system", f'draws "{system.name}" already. Remove or rename it.')
        if self.grid and not self.satellite:
            raise KeyProblem("grid", "has no effect without [satellite]. Remove it.")
        return self


class FeederDownlink(ContourJob):
    study_type = DownlinkStudy
    edition = "ITU-R S.1341-0"
    recommended_km: ClassVar = {"ALS": 150, "MPR": 600, "RSMS": 60}

    def __init__(self, study: DownlinkStudy, workers: Workers) -> None:
        super().__init__(study, workers)
        self.study, dish, provenance = study, study.earth_station, self.provenance
        if self.tracking:
            gain_dbi = self.tracking.gain_dbi
        else:
            gain_dbi = dish.at_azimuths(dish.horizon_gain_dbi or [])
        self.horizon["horizon_gain_dbi"] = gain_dbi
        provenance.settings["Horizon gain"] = f"up to {gain_dbi.max():.1f} dBi"
        provenance.assume(
            Notice(
                "s1341-victim",
                f"The earth station has a noise temperature of {dish.noise_temperature_k:.0f} K, "
                f"and a protection criterion of I/N = {dish.max_i_over_n_db:g} dB.",
            )
        )
        for system in study.system:
            contours = self._contours(system, gain_dbi)
            self.contours += contours
            provenance.assume(
                Notice(
                    "s1341-interferer",
                    f"{system.name} radiates an effective {system.effective_eirp_dbw_per_mhz:g} "
                    f"dB(W/MHz) from a height of {system.height_m:,g} m, up to "
                    f"{system.from_airfield_km:g} km from its landing surface.",
                )
            )
            if (contours[0].path_km < contours[-1].path_km).any():
                furthest_km = contours[-1].path_km.max() + system.from_airfield_km
                provenance.warn(
                    Notice(
                        "s1341-printed-distance-short",
                        f"{system.name} has the distances that Table 4 prints, at which free "
                        "space does not protect the station. Equation (5) gives up to "
                        f"{furthest_km:.0f} km, and is drawn too.",
                        "To draw only that, set by_equation = true in its [[system]].",
                    )
                )
        self.satellite: Satellite | None = None
        if study.satellite:
            grid = study.grid or WorldGridSection()
            self.satellite = Satellite(
                study.satellite, grid, study.site, dish.frequency_ghz, provenance
            )

    def _contours(self, system: InterfererSection, gain_dbi: Floats) -> list[Contour]:
        """The equation's comes last. An RSMS has Table 4's shorter one before it."""
        dish = self.study.earth_station
        loss_db = feeder_links.needed_loss_db(
            system.effective_eirp_dbw_per_mhz,
            g_over_t_db_per_k=gain_dbi - to_decibels(dish.noise_temperature_k),
            i_over_n_db=dish.max_i_over_n_db,
        )
        reach = self.reach(system, loss_db)
        drawn = [(system, reach.path_km)]
        if twin := system.twin:
            printed_km = np.minimum(feeder_links.printed_rsms_path_km(loss_db), reach.path_km)
            drawn = [(system, printed_km), (twin, reach.path_km)]
        return [Contour(each, reach, km) for each, km in drawn]

    def criterion(self) -> str:
        return self.say_i_over_n([self.study.earth_station.max_i_over_n_db], "the earth station")

    def add_own(self, findings: Findings) -> list[Judgement]:
        findings.results["max_horizon_gain_dbi"] = round(self.horizon["horizon_gain_dbi"].max(), 2)
        dish = self.study.earth_station
        gain_dbi = dish.pattern(self.provenance).gain_dbi(0, pointing_elevation_deg=_ELEVATION_DEG)
        by_name = {
            contour.system.name: contour.path_km + system.from_airfield_km
            for system in self.study.system
            for contour in self._contours(system, gain_dbi)
        }
        columns = {f"{name}_km": distance_km for name, distance_km in by_name.items()}
        findings.tables["distance_by_elevation"] = pd.DataFrame(
            {"elevation_deg": _ELEVATION_DEG, "horizon_gain_dbi": gain_dbi, **columns}
        ).round(2)
        findings.curves["distance_by_elevation"] = Curve(
            title="Coordination distance by the dish's elevation",
            x_label="Elevation, degrees",
            y_label="Distance, km",
            series=[Series(name=name, x=_ELEVATION_DEG, y=km) for name, km in by_name.items()],
        )
        if self.satellite is None:
            return []
        lowest_deg = min(dish.min_elevation_deg or [feeder_links.LOWEST_ELEVATION_DEG])
        return [self.satellite.add(findings, dish.noise_temperature_k, lowest_deg)]
