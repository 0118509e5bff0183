"""The method `S.1340`: coordination around a transmitting MSS feeder-link earth station."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from geokit.antennas.feeder_links import AZIMUTH_ENVELOPES, ELEVATION_ENVELOPES, Envelope
from geokit.arrays import Floats
from geokit.config.section import Section, as_list
from geokit.interference.itu import s1340_s1341 as feeder_links
from geokit.methods.feeder_links.config import (
    AeronauticalSystemSection,
    FeederLinkStationSection,
    FeederLinkStudy,
    Levels,
)
from geokit.methods.feeder_links.contours import Contour, ContourJob
from geokit.result import Conclusion, Curve, Notice, Series
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.result.phrases import some
from geokit.workers import Workers

_ELEVATION_DEG = np.arange(901) / 10
_OFF_AXIS_DEG = np.geomspace(0.1, 180, 600)
_ROUNDING_DB = 1e-9


class TransmitterSection(FeederLinkStationSection):
    """The transmitting earth station, which is the interferer. Give `horizon_eirp_dbw_per_mhz`, or
    else `power_dbw_per_mhz` and `min_elevation_deg`.
    """

    BY_AZIMUTH = ("horizon_eirp_dbw_per_mhz", "min_elevation_deg")

    horizon_eirp_dbw_per_mhz: Levels | None = None
    """The e.i.r.p. density towards the horizon, at each azimuth. Over 54 is not compliant."""
    power_dbw_per_mhz: float | None = Field(default=None, ge=-100, le=100)
    """The power density into a dish that tracks through every azimuth."""
    bandwidth_mhz: float | None = Field(default=None, gt=0, le=300)
    """The carrier's bandwidth, over which equation (4) averages an emitter's pulses. Left out, the
    carrier is narrow, as in equation (3)."""

    @model_validator(mode="after")
    def _power_with_elevation(self) -> Self:
        self.require_one("horizon_eirp_dbw_per_mhz", "power_dbw_per_mhz")
        return self


class VictimSection(AeronauticalSystemSection):
    """An aeronautical receiver, which is a victim and gets a coordination contour."""

    # Annex 3, Table 2.
    PRESETS: ClassVar = {
        "ALS": {"height_m": 7600, "from_airfield_km": 100, "g_over_t_db_per_k": -22.7},
        "MPR": {"height_m": 15_000, "from_airfield_km": 0, "g_over_t_db_per_k": -2.0},
        "RSMS": {"height_m": 1500, "from_airfield_km": 40, "g_over_t_db_per_k": -24.4},
    }

    g_over_t_db_per_k: float = Field(ge=-60, le=40)
    """The receiver's G/T, towards the earth station."""
    max_i_over_n_db: float = Field(default=feeder_links.CRITERION_I_OVER_N_DB, ge=-40, le=20)
    """The receiver's protection criterion. The default is Annex 3's."""


class EmitterSection(Section):
    """A pulsed aeronautical station, whose effective e.i.r.p. is found by equation (2)."""

    name: str
    """The name of the emitter's row and curve."""
    kind: Literal["SBR", "ALS", "MPR", "RSMS"]
    """The kind of emitter. An ALS or an MPR is judged against its e.i.r.p. mask, with its kind's
    antenna envelope. A surface-based radar (SBR) and an RSMS have no mask."""
    peak_eirp_dbw: float = Field(ge=-50, le=120)
    """The e.i.r.p. during a pulse, on the antenna's axis."""
    pulse_width_us: float = Field(ge=0.001, le=1000)
    """The length of one pulse."""


# Annex 1. The RSMS is seen in its back lobe.
_EMITTERS = [
    EmitterSection(name="SBR", kind="SBR", peak_eirp_dbw=86, pulse_width_us=0.04),
    EmitterSection(name="ALS", kind="ALS", peak_eirp_dbw=71, pulse_width_us=0.333),
    EmitterSection(name="MPR", kind="MPR", peak_eirp_dbw=70, pulse_width_us=2),
    EmitterSection(name="RSMS", kind="RSMS", peak_eirp_dbw=5, pulse_width_us=0.5),
]


class UplinkStudy(FeederLinkStudy):
    earth_station: TransmitterSection
    system: Annotated[list[VictimSection], BeforeValidator(as_list)] = Field(
        default=list(VictimSection.PRESETS),
        validate_default=True,
        min_length=1,
        max_length=12,
    )
    """Up to 12 aeronautical systems. Left out, they are the ALS, MPR and RSMS of Annex 3."""
    emitter: Annotated[list[EmitterSection], BeforeValidator(as_list)] = Field(
        default=_EMITTERS, min_length=1, max_length=12
    )
    """Up to 12 pulsed aeronautical emitters. The default is Annex 1's four."""


class FeederUplink(ContourJob):
    study_type = UplinkStudy
    edition = "ITU-R S.1340-0"
    recommended_km: ClassVar = {"ALS": 515, "MPR": 600, "RSMS": 270}

    def __init__(self, study: UplinkStudy, workers: Workers) -> None:
        super().__init__(study, workers)
        self.study, dish, provenance = study, study.earth_station, self.provenance
        if dish.horizon_eirp_dbw_per_mhz:
            eirp = dish.at_azimuths(dish.horizon_eirp_dbw_per_mhz)
        else:
            assert self.tracking is not None
            assert dish.power_dbw_per_mhz is not None
            eirp = dish.power_dbw_per_mhz + self.tracking.gain_dbi
        self.horizon["horizon_eirp_dbw_per_mhz"] = eirp
        self.highest = float(eirp.max())
        provenance.settings["Horizon e.i.r.p."] = f"up to {self.highest:.1f} dB(W/MHz)"
        self.excess_db = self.highest - feeder_links.HIGHEST_HORIZON_EIRP_DBW_PER_MHZ
        if self.excess_db > _ROUNDING_DB:
            provenance.warn(
                Notice(
                    "s1340-horizon-eirp-exceeded",
                    f"The horizon e.i.r.p. reaches {self.highest:.1f} dB(W/MHz), at an azimuth of "
                    f"{self.azimuth_deg[eirp.argmax()]:g}°. S.1340 recommends 54 at most.",
                )
            )
        for system in study.system:
            loss_db = feeder_links.needed_loss_db(
                eirp, g_over_t_db_per_k=system.g_over_t_db_per_k, i_over_n_db=system.max_i_over_n_db
            )
            reach = self.reach(system, loss_db)
            pfd = feeder_links.tolerable_pfd_dbw_per_m2_mhz(
                system.g_over_t_db_per_k, dish.frequency_ghz, system.max_i_over_n_db
            )
            more = {"threshold_dbw_per_m2_mhz": round(float(pfd), 1)}
            self.contours.append(Contour(system, reach, reach.path_km, more))
            provenance.assume(
                Notice(
                    "s1340-victim",
                    f"{system.name} receives at a height of {system.height_m:,g} m, up to "
                    f"{system.from_airfield_km:g} km from its landing surface, with a G/T of "
                    f"{system.g_over_t_db_per_k:g} dB/K, and a protection criterion of I/N = "
                    f"{system.max_i_over_n_db:g} dB.",
                )
            )
        words = "A pulsed emitter has the antenna envelope of its kind in Annex 1."
        if not dish.bandwidth_mhz:
            words += " Its density is that in a narrow carrier, equation (3)."
        provenance.assume(Notice("s1340-pulsed-emitters", words))

    def criterion(self) -> str:
        levels_db = [system.max_i_over_n_db for system in self.study.system]
        return self.say_i_over_n(levels_db, "the aircraft")

    def add_own(self, findings: Findings) -> list[Judgement]:
        findings.results["max_horizon_eirp_dbw_per_mhz"] = round(self.highest, 2)
        limits = _series(feeder_links.EIRP_LIMITS, _ELEVATION_DEG, "{} limit")
        rows = [self._judge(emitter, limits) for emitter in self.study.emitter]
        findings.results["emitters"] = rows
        findings.tables["pulsed_eirp"] = pd.DataFrame(rows)

        findings.curves |= {
            "eirp_masks": Curve(
                title="Effective e.i.r.p. of aeronautical stations",
                x_label="Elevation, degrees",
                y_label="Effective e.i.r.p., dBW",
                series=limits,
            ),
            "elevation_envelopes": Curve(
                title="Antenna envelopes in elevation",
                x_label="Elevation, degrees",
                y_label="Gain, dBi",
                series=_series(ELEVATION_ENVELOPES, _ELEVATION_DEG),
            ),
            "azimuth_envelopes": Curve(
                title="Antenna envelopes in azimuth",
                x_label="Relative azimuth, degrees",
                y_label="Gain, dBi",
                series=_series(AZIMUTH_ENVELOPES, _OFF_AXIS_DEG),
                log_x=True,
            ),
        }
        return [part for part in (self._horizon_failure(), self._mask_failure(rows)) if part]

    def _horizon_failure(self) -> Judgement | None:
        if self.excess_db <= _ROUNDING_DB:
            return None
        limit = f"{feeder_links.HIGHEST_HORIZON_EIRP_DBW_PER_MHZ:g} dB(W/MHz)"
        criterion = f"e.i.r.p. limit of {limit} towards the horizon ({self.edition}, recommends 5)"
        step = f"Reduce the earth station's e.i.r.p. towards the horizon to {limit} or less."
        return Judgement(
            Conclusion(verdict="not-compliant", criterion=criterion, next_step=step),
            f"{self.site.name} exceeds the {criterion} by {self.excess_db:.2f} dB.",
        )

    def _mask_failure(self, rows: list[dict[str, Any]]) -> Judgement | None:
        over = [row for row in rows if (row["margin_db"] or 0) < 0]
        if not over:
            return None
        criterion = f"mask of effective e.i.r.p. ({self.edition}, recommends 2)"
        names = some([row["name"] for row in over], 3)
        excess_db = -min(row["margin_db"] for row in over)
        step = f"Reduce the peak e.i.r.p. of {names} by at least {excess_db:g} dB."
        return Judgement(
            Conclusion(verdict="not-compliant", criterion=criterion, next_step=step),
            f"{names} {'exceeds' if len(over) == 1 else 'exceed'} the {criterion} by up to "
            f"{excess_db:g} dB.",
        )

    def _judge(self, emitter: EmitterSection, drawn: list[Series]) -> dict[str, Any]:
        """Its row of the table. One of the study's own joins the `drawn` masks."""
        pulses = emitter.peak_eirp_dbw, emitter.pulse_width_us
        effective = float(feeder_links.effective_eirp_dbw(*pulses))
        carrier_mhz = self.study.earth_station.bandwidth_mhz or 0
        density = float(feeder_links.effective_eirp_dbw_per_mhz(*pulses, carrier_mhz))
        margin_db = None
        if limit := feeder_links.EIRP_LIMITS.get(emitter.kind):
            gain_dbi = ELEVATION_ENVELOPES[emitter.kind](_ELEVATION_DEG)
            level = effective + gain_dbi - gain_dbi.max()
            margin_db = round(float(np.min(limit(_ELEVATION_DEG) - level)), 2)
            if emitter not in _EMITTERS:
                drawn.append(Series(name=emitter.name, x=_ELEVATION_DEG, y=level))
        return emitter.model_dump() | {
            "effective_eirp_dbw": round(effective, 2),
            "effective_eirp_dbw_per_mhz": round(density, 2),
            "margin_db": margin_db,
        }


def _series(functions: dict[str, Envelope], angle_deg: Floats, label: str = "{}") -> list[Series]:
    return [
        Series(name=label.format(name), x=angle_deg, y=function(angle_deg))
        for name, function in functions.items()
    ]
