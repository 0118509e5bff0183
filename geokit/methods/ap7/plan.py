"""Everything that is read and checked for one earth station, before its distances are sought."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.inputs.itu.appendix7_tables import PREDETERMINED, in_bands, say_bands
from geokit.inputs.tables.by_azimuth import read_horizon_survey
from geokit.methods.ap7.aiming import Aiming, aim
from geokit.methods.ap7.budgets import Budget, make_budgets
from geokit.methods.ap7.cautions import note_band, note_bidirectional, note_rows
from geokit.methods.ap7.config import HORIZONS, Appendix7Study
from geokit.methods.ap7.earth_stations import EarthStation
from geokit.methods.ap7.rows import choose_rows
from geokit.methods.ap7.surroundings import Surroundings, level_surroundings, read_surroundings
from geokit.result.provenance import Provenance
from geokit.scenario.terrain import NotYetFetchedError, PreparedTerrain
from geokit.workers import Workers


@dataclass(frozen=True, kw_only=True)
class Plan:
    """With a predetermined distance, it has no budgets, aiming or gain."""

    station: EarthStation
    around: Surroundings
    budgets: list[Budget] = field(default_factory=list)
    aiming: Aiming | None = None
    gain_dbi: Floats | None = None


def make_plan(
    station: EarthStation,
    study: Appendix7Study,
    more_azimuths_deg: Floats,
    terrain: PreparedTerrain,
    workers: Workers,
    provenance: Provenance,
) -> Plan:
    azimuth_deg = np.union1d(np.arange(360.0), more_azimuths_deg)
    budgets, aiming = [], None
    note_bidirectional(station, provenance)
    if fixed := study.terrestrial.predetermined:
        _check_predetermined(station, fixed)
        if PREDETERMINED[fixed].distance_km:
            return Plan(station=station, around=level_surroundings(azimuth_deg, 0, ""))
    else:
        rain_keys = station.dish.given("rain_zone", "europe_or_north_america")
        if rain_keys and not (station.has_rain_scatter or station.is_listed):
            raise InputError(
                f"earth_station.{rain_keys[0]} has no effect outside 1 to 40.5 GHz. Remove it."
            )
        aiming = aim(station, provenance)
        choice = choose_rows(station, study.terrestrial)
        budgets = make_budgets(station, study.terrestrial, choice)
        note_rows(station, choice, budgets, provenance)
        note_band(station, provenance)
        azimuth_deg = np.union1d(azimuth_deg, aiming.nearest_azimuths_deg)
    if (survey := _read_survey(station, provenance)) is not None:
        azimuth_deg = np.union1d(azimuth_deg, survey["azimuth_deg"])
    try:
        around = read_surroundings(
            station, azimuth_deg, survey, study, terrain, workers, provenance
        )
    except NotYetFetchedError as lacking:
        provenance.settings["Terrain"] = str(lacking)
        around = level_surroundings(azimuth_deg, 0, "")
    gain_dbi = aiming.horizon_gain_dbi(around) if aiming else None
    return Plan(station=station, around=around, budgets=budgets, aiming=aiming, gain_dbi=gain_dbi)


def _read_survey(station: EarthStation, provenance: Provenance) -> pd.DataFrame | None:
    if (source := station.dish.horizon) is None:
        return None
    with blame("earth_station.horizon"):
        survey, warnings = read_horizon_survey(source)
    provenance.files += [source] if isinstance(source, Path) else []
    provenance.warnings += warnings
    return survey


def _check_predetermined(station: EarthStation, name: str) -> None:
    row = PREDETERMINED[name]
    if not all(in_bands(edge_ghz, row.bands_ghz) for edge_ghz in station.edges_ghz):
        raise InputError(
            f"terrestrial.predetermined {name} is for {say_bands(row.bands_ghz)}, which does not "
            "hold the earth station's band."
        )
    used = ["role", "frequency_ghz", "bandwidth_mhz", *(() if row.distance_km else HORIZONS)]
    if idle := [key for key, value in station.dish if value is not None and key not in used]:
        raise InputError(
            f"With a predetermined distance, these keys of earth_station have no effect: "
            f"{', '.join(idle)}. Remove them."
        )
