"""The earth stations of a study: its one site, or each row of its list."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geokit.config.section import show
from geokit.config.station_list import StationSection, state_defaults
from geokit.config.validation import check_tables
from geokit.errors import InputError, blame
from geokit.geo.plane import Plane
from geokit.inputs.itu.appendix7_tables import in_bands
from geokit.inputs.tables.numbers import cell_text, parse_numbers
from geokit.inputs.tables.reading import BLANKS
from geokit.inputs.tables.units import standard_level
from geokit.inputs.tables.vocabulary import as_key
from geokit.interference.itu.appendix7 import mode2
from geokit.methods.ap7.config import HORIZONS, ORBITS, POWERS, Appendix7Study, EarthStationSection
from geokit.result import Notice
from geokit.result.notices import with_code
from geokit.result.provenance import Provenance
from geokit.scenario.stations import folder_of

_MOST_STATIONS = 500
_FURTHER = ("satellite_longitude_deg", "diameter_m", "noise_temperature_k")
_STANDARD = ("frequency_ghz", "bandwidth_mhz", "gain_dbi")
# No other method reads these columns, so they go by the names of the study's keys alone.
_OWN_NUMBERS = (
    "power_dbw_per_mhz",
    "inclination_deg",
    "min_elevation_deg",
    "horizon_elevation_deg",
    "horizon_distance_km",
)
_OWN_WORDS = ("horizon", "rain_zone", "service", "modulation")
_HARMLESS = ("name", "height_m", "geometry", "eirp_dbw", "pattern", "azimuth_deg", "elevation_deg")
_DECIDING = re.compile(
    r"power|eirp|erp|densit|psd|noise|temperat|t_?sys|horizon|rain|inclin|elev|satell|orbit|gain"
    r"|diamet|dish|antenna|pattern|freq|band|service|modulat|percent|interference|threshold"
    r"|(^|_)(p_?t|t_?e|g_?t|incl?|el|mask|diam|bw|hpa|pwr|feeder|loss|emission)(_|$)"
    r"|(^|_)(sat|arc|role|row|direction|tx|rx|n?gso|slot|db[a-z]*|[kmg]hz|k|w)(_|$)"
)


@dataclass(frozen=True, kw_only=True)
class EarthStation:
    """A place, and the study's [earth_station] with any values of the station's own row."""

    name: str
    latitude: float
    longitude: float
    height_m: float
    dish: EarthStationSection
    is_listed: bool = False

    @cached_property
    def plane(self) -> Plane:
        return Plane(latitude=self.latitude, longitude=self.longitude)

    @property
    def frequency_ghz(self) -> float:
        if self.dish.frequency_ghz is None:
            raise InputError("earth_station.frequency_ghz is missing. Add it.")
        return self.dish.frequency_ghz

    @property
    def edges_ghz(self) -> list[float]:
        """Both edges of its band, or its one frequency."""
        half_ghz = (self.dish.bandwidth_mhz or 0) / 2000
        edges = sorted({round(self.frequency_ghz + side * half_ghz, 9) for side in (-1, 1)})
        if edges[0] < 0.1 or edges[-1] > 105:
            raise InputError("bandwidth_mhz takes the band outside Appendix 7's 0.1 to 105 GHz.")
        return edges

    @property
    def has_rain_scatter(self) -> bool:
        """Whether mode 2 is more than the minimum distance: a still beam, in its range."""
        in_range = any(in_bands(edge_ghz, (mode2.BAND_GHZ,)) for edge_ghz in self.edges_ghz)
        return in_range and self.dish.min_elevation_deg is None

    @property
    def rain_height_km(self) -> float:
        is_lower = self.dish.europe_or_north_america
        if is_lower is None:
            is_lower = mode2.is_europe_or_north_america(self.longitude, self.latitude)
        return mode2.rain_height_km(self.latitude, europe_or_north_america=is_lower)

    def own(self, notice: Notice) -> Notice:
        """In a list, it has the station's name in front."""
        return notice.about(self.name) if self.is_listed else notice


def read_earth_stations(study: Appendix7Study, provenance: Provenance) -> list[EarthStation]:
    if study.site:
        return [EarthStation(**study.site.model_dump(), dish=study.earth_station)]
    assert study.earth_stations is not None
    with blame("earth_stations"):
        return _read_list(study.earth_stations, study.earth_station, provenance)


def _read_list(
    section: StationSection, shared: EarthStationSection, provenance: Provenance
) -> list[EarthStation]:
    role = "transmitter" if shared.role == "transmitting" else "receiver"
    listed = section.read(provenance, role=role, required=["height_m"], further=_FURTHER)
    state_defaults(listed, "the list of earth stations", provenance)
    frame = listed.stations
    if len(frame) > _MOST_STATIONS:
        raise InputError(
            f"The list has {len(frame):,} stations, and a study takes {_MOST_STATIONS}. Choose "
            "some with where."
        )
    columns = _columns(frame, section)
    if densities := [each for each in frame if _own_key(each)[0] == "power_dbw_per_mhz"]:
        # The shared reader knows no density, and warns that it is not read.
        unread = with_code(listed.warnings, "column-unread")
        wrong = [each for each in unread if any(header in each.remedy for header in densities)]
        provenance.warnings = [each for each in provenance.warnings if each not in wrong]
    names, stations = frame["name"], []
    for number, (_, row) in enumerate(frame.iterrows()):
        name = (
            row["name"]
            if (names == row["name"]).sum() == 1
            else f"{row['name']} (no. {number + 1})"
        )
        with blame(name):
            keys = {key: cells[number] for key, cells in columns.items() if pd.notna(cells[number])}
            dish = _overridden(
                shared, keys | _derived(row, keys, shared), folder_of(section.source)
            )
        place = {"latitude": row["geometry"].y, "longitude": row["geometry"].x}
        stations.append(
            EarthStation(name=name, **place, height_m=row["height_m"], dish=dish, is_listed=True)
        )
    return stations


def _columns(frame: pd.DataFrame, section: StationSection) -> dict[str, list[Any]]:
    """The list's values for the study's keys. Any other column that could matter is refused."""
    columns = {key: list(frame[key]) for key in (*_STANDARD, *_FURTHER) if key in frame}
    for header in frame.columns.difference([*columns, *_HARMLESS]):
        cells = [cell_text(cell) if pd.notna(cell) else "" for cell in frame[header]]
        cells = ["" if cell.lower() in BLANKS else cell for cell in cells]
        if header.removesuffix("_original") in section.unread or not any(cells):
            continue
        key, shift_db = _own_key(header)
        if key in _OWN_WORDS and key not in columns:
            columns[key] = [cell or None for cell in cells]
        elif key in _OWN_NUMBERS and key not in columns:
            values = parse_numbers(cells, decimal_mark=section.decimal_mark) + shift_db
            for name, cell, value in zip(frame["name"], cells, values, strict=True):
                if cell and np.isnan(value):
                    raise InputError(f'{name} has {show(cell)} under "{header}". Give a number.')
            columns[key] = list(values)
        elif _DECIDING.search(key):
            raise InputError(
                f'The column "{header}" is not read, but could change a contour. Rename it to one '
                f"of {', '.join((*_FURTHER, *_OWN_NUMBERS, *_OWN_WORDS))}; or add it to the list's "
                "unread."
            )
    return columns


def _own_key(header: str) -> tuple[str, float]:
    """The study's key that a header may name, and the decibels that convert its unit."""
    return standard_level(as_key(header))


def _derived(row: pd.Series, keys: dict[str, Any], shared: EarthStationSection) -> dict[str, Any]:
    """The study's keys for the standard columns that have other names."""
    derived: dict[str, Any] = {}
    if row[["azimuth_deg", "elevation_deg"]].notna().any() and ORBITS[0] not in keys:
        raise InputError(
            "Its azimuth and elevation are not read, since Appendix 7 points the antenna at the "
            "orbit. Give its satellite_longitude_deg, or add those columns to the list's unread."
        )
    if pd.notna(row["pattern"]):
        derived["antenna"] = {"pattern": row["pattern"]}
    if pd.notna(row["eirp_dbw"]) and shared.role == "transmitting":
        gain_dbi = keys.get("gain_dbi", shared.gain_dbi)
        if gain_dbi is None:
            raise InputError("Its e.i.r.p. needs a gain_dbi, to give the power at the antenna.")
        if "power_dbw_per_mhz" not in keys:
            derived["power_dbw"] = row["eirp_dbw"] - gain_dbi
    return derived


def _overridden(
    shared: EarthStationSection, own: dict[str, Any], folder: Path
) -> EarthStationSection:
    """A row that says a thing in one way replaces what the study says of it in any way."""
    keys = {key: value for key, value in shared if value is not None}
    replaced = [
        key for ways in (ORBITS, POWERS, HORIZONS) if own.keys() & set(ways) for key in ways
    ]
    if own.keys() & set(HORIZONS):
        replaced.append("horizon_distance_km")
    if "min_elevation_deg" in own:
        replaced += ["inclination_deg", "rain_zone", "europe_or_north_america"]
    keys = {key: value for key, value in keys.items() if key not in replaced}
    return check_tables(EarthStationSection, keys | own, folder)
