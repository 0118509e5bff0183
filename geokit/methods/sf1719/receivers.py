"""The study's receivers, from presets, keys, a station list or a cell."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geokit.antennas import M2101, Isotropic, Pattern
from geokit.arrays import Floats
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import SiteSection
from geokit.config.validation import check_tables
from geokit.errors import InputError, blame, require_range
from geokit.geo.plane import Plane
from geokit.geo.stations import make_stations
from geokit.inputs.antennas.fitting import FittedAntenna, fit_antenna
from geokit.inputs.antennas.names import KEYS
from geokit.inputs.tables.layout import make_layout
from geokit.interference.budget import noise_dbw, noise_from_figure_dbw
from geokit.interference.itu.sf1719.single_entry import SmoothEarth
from geokit.interference.monte_carlo import random_stream
from geokit.methods.sf1719.config import MOST_RECEIVERS, CellSection, ReceiverSection, SharingStudy
from geokit.methods.sf1719.presets import LONG_TERM_DB, READINGS, RECEIVERS
from geokit.propagation.model import check_height
from geokit.result.provenance import Provenance
from geokit.scenario.loading import enter_antenna
from geokit.scenario.scenario import Scenario
from geokit.scenario.station_heights import check_heights
from geokit.scenario.unused_columns import refuse_columns

_NOISE_KEYS = ("noise_dbw", "noise_figure_db", "threshold_dbw")
_ANTENNA_KEYS = ("gain_dbi", "diameter_m", "azimuth_deg", "elevation_deg")
_COLUMNS = ("preset", "bandwidth_mhz", *_ANTENNA_KEYS, *_NOISE_KEYS)
_TEMPERATURE = "noise_temperature_k"
_PRESET_KEYS = ("pattern", "gain_dbi", "diameter_m", "bandwidth_mhz", *_NOISE_KEYS, _TEMPERATURE)
TERMS = ("long_term", "short_term")
_CRITERIA = tuple(f"{term}_max_i_over_n_db" for term in TERMS)
_REFUSED = ("sensitivity_dbw", "protection_ratio_db")
_FURTHER = (*_NOISE_KEYS, _TEMPERATURE, *_CRITERIA, *_REFUSED, "diameter_m")


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """A fixed receiver.

    Attributes:
        added_gain_db: Raises a pattern that is relative to its peak, or an array's one element.
        max_i_over_n_db: For each of TERMS, any criterion that the user gave this receiver.
    """

    name: str
    plane: Plane
    height_m: float
    frequency_ghz: float
    bandwidth_mhz: float
    noise_dbw: float
    threshold_dbw: float
    max_i_over_n_db: dict[str, float]
    pattern: Pattern
    added_gain_db: float
    azimuth_deg: float
    elevation_deg: float | None

    @cached_property
    def beam_deg(self) -> tuple[float, float]:
        """The beam's azimuth, and its elevation before any tilt. A file may turn or tilt it."""
        angles_deg = np.array(sorted(np.arange(-1800, 1800) / 10, key=abs))
        turn_deg = angles_deg[self.pattern.gain_dbi(angles_deg).argmax()]
        rise_deg = angles_deg[self.pattern.gain_dbi(turn_deg, angles_deg[:1800]).argmax()]
        return float(self.azimuth_deg + turn_deg) % 360, float(rise_deg)

    def gain_dbi(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike | None = None) -> Floats:
        """Unless both the path's elevation and the antenna's are known, the two are the same."""
        tilt_deg = self.elevation_deg
        if elevation_deg is None or tilt_deg is None:
            elevation_deg, tilt_deg = self.beam_deg[1], 0.0
        return self.added_gain_db + self.pattern.gain_dbi(
            azimuth_deg,
            elevation_deg,
            pointing_azimuth_deg=self.azimuth_deg,
            pointing_elevation_deg=tilt_deg,
        )


def smooth_earth(
    study: SharingStudy, receiver: Receiver, far_height_m: Floats | float
) -> SmoothEarth:
    return SmoothEarth(
        frequency_ghz=receiver.frequency_ghz,
        heights_m=(receiver.height_m, far_height_m),
        effective_earth_radius_km=study.prescribed.effective_earth_radius_km
        or READINGS[study.preset].effective_earth_radius_km,
        gas_db_per_km=study.prescribed.gas_db_per_km,
    )


def read_receivers(
    study: SharingStudy, scenario: Scenario, provenance: Provenance
) -> list[Receiver]:
    frequency_ghz = study.propagation.frequency_ghz
    if study.site and study.cell:
        with blame("cell"):
            return _cell(study, study.site, study.cell, provenance)
    if study.site:
        with blame("receiver"):
            row = study.site.model_dump() | {"frequency_ghz": frequency_ghz}
            return [_receiver(study.receiver, row, provenance)]
    assert study.stations is not None
    with blame("stations"):
        listed, defaults = _hold_back_defaults(study.stations, provenance)
        stations = listed.read(
            provenance, scenario, required=["height_m"], further=_FURTHER, checks=[check_heights]
        ).stations
        refuse_columns(
            stations,
            {name: name for name in _REFUSED},
            "SF.1719 has no wanted signal: give threshold_dbw, the most interference allowed.",
        )
        refuse_columns(
            stations[stations.filter(["electrical_downtilt_deg"]).fillna(0).any(axis=1)],
            {"electrical_downtilt_deg": "electrical_downtilt"},
            'State it in the pattern instead: "F.1336 sector (electrical_downtilt_deg=4, …)".',
        )
        require_range("The number of receivers", len(stations), 1, MOST_RECEIVERS)
        stations = stations.rename(columns=lambda name: str(name).lower())
        for column in stations.columns.difference([*_COLUMNS, *_FURTHER]):
            if any(word in column for word in ("noise", "interference", "threshold")):
                provenance.warnings.append(
                    f'The column "{column}" is not read. Name it one of: {", ".join(_NOISE_KEYS)}.'
                )
        source = study.stations.source
        folder = source.parent if isinstance(source, Path) else Path()
        receivers = []
        for cells in stations.to_dict("records"):
            point = cells.pop(stations.geometry.name)
            row = {"frequency_ghz": frequency_ghz}
            row |= {key: each for key, each in cells.items() if _is_filled(each)}
            row |= {"latitude": point.y, "longitude": point.x}
            if "preset" not in row:
                noises = {"noise_dbw", "noise_figure_db", _TEMPERATURE}
                stated = noises if noises & row.keys() else set()
                row = {key: defaults[key] for key in defaults.keys() - stated} | row
            with blame(str(row["name"])):
                receivers.append(_receiver(study.receiver, row, provenance, folder))
    return receivers


def _hold_back_defaults(
    table: StationSection, provenance: Provenance
) -> tuple[StationSection, dict[str, Any]]:
    """The list's reader knows none of these presets, and would put its defaults before them."""
    defaults = dict(make_layout({"defaults": table.defaults}).defaults)
    held = {key: defaults.pop(key) for key in _PRESET_KEYS if key in defaults}
    if held:
        provenance.assumptions.append(
            f"The list's defaults for {', '.join(held)} serve only rows with no preset."
        )
    return table.model_copy(update={"defaults": defaults}), held


def as_stations(receivers: list[Receiver]) -> gpd.GeoDataFrame:
    keys = ("name", "height_m", "frequency_ghz", "bandwidth_mhz", "azimuth_deg", "noise_dbw")
    return make_stations(
        latitude=[each.plane.latitude for each in receivers],
        longitude=[each.plane.longitude for each in receivers],
        **{key: [getattr(each, key) for each in receivers] for key in keys},
        gain_dbi=[each.pattern.peak_gain_dbi + each.added_gain_db for each in receivers],
    )


def _cell(
    study: SharingStudy, site: SiteSection, cell: CellSection, provenance: Provenance
) -> list[Receiver]:
    """Four sectors on adjacent channels, and subscribers at random who face the base."""
    base, subscriber = (
        table.model_copy(update={"preset": table.preset or preset})
        for table, preset in ((cell.base, "base"), (cell.subscriber, "subscriber"))
    )
    if base.given("azimuth_deg") or subscriber.given(
        "azimuth_deg", "elevation_deg", "downtilt_deg"
    ):
        raise InputError("The cell points its own antennas, but for the base's tilt. Remove that.")
    channels_ghz = study.propagation.frequency_ghz + (np.arange(4) - 1.5) * cell.sector_mhz / 1000
    receivers = []
    for sector, way in enumerate(("north", "east", "south", "west")):
        row = site.model_dump() | {"name": f"{site.name}, {way}", "azimuth_deg": 90 * sector}
        row |= {"frequency_ghz": channels_ghz[sector], "elevation_deg": base.pointing_elevation_deg}
        receivers.append(_receiver(base, row, provenance))
    turn, area = random_stream(study.seed, 0).random((cell.subscribers, 2)).T
    places = receivers[0].plane.travel(360 * turn, 1000 * cell.radius_km * np.sqrt(area))
    for index, (longitude, latitude) in enumerate(zip(*places, strict=True)):
        back_deg, _ = Plane(latitude=latitude, longitude=longitude).sight(
            site.longitude, site.latitude
        )
        row = {"name": f"Sub {index + 1}", "latitude": latitude, "longitude": longitude}
        row |= {"height_m": cell.subscriber_height_m, "azimuth_deg": float(back_deg)}
        row["frequency_ghz"] = channels_ghz[round(4 * turn[index]) % 4]
        receivers.append(_receiver(subscriber, row, provenance))
    provenance.assumptions.append(
        f"The cell's {cell.subscribers} subscribers are placed at random within {cell.radius_km:g} "
        f"km of the base, and face it. Its four sectors have adjacent {cell.sector_mhz:g} MHz "
        "channels, and each receiver listens in the middle of its sector's."
    )
    return receivers


def _receiver(
    table: ReceiverSection, row: dict[str, Any], provenance: Provenance, folder: Path = Path()
) -> Receiver:
    """A row's own values come first, then its own preset, then the table, then that one's."""
    own = check_tables(ReceiverSection, {key: row[key] for key in _COLUMNS if key in row}, folder)
    check_height("height_m", row["height_m"])
    require_range("frequency_ghz", row["frequency_ghz"], 1, 50)
    tables = [own] if own.preset else [table, own]
    keys = dict(RECEIVERS.get(tables[0].preset or "", {}))
    for each in tables:
        keys = _overlay(keys, each)
    if _TEMPERATURE in row and not own.given("noise_dbw", "noise_figure_db"):
        require_keys(keys, "bandwidth_mhz")
        thermal_dbw = float(noise_dbw(row[_TEMPERATURE], keys["bandwidth_mhz"]))
        keys = _overlay(keys, own.model_copy(update={"noise_dbw": thermal_dbw}))
    require_keys(keys, "bandwidth_mhz", "noise_dbw")
    if keys.get("threshold_dbw") is None:
        keys["threshold_dbw"] = keys["noise_dbw"] + LONG_TERM_DB
        provenance.assumptions.append(
            "A receiver with no limit of its own takes 10 dB under its noise."
        )
    criteria = {term: row[key] for term, key in zip(TERMS, _CRITERIA, strict=True) if key in row}
    if "long_term" in criteria:
        listed_dbw = keys["noise_dbw"] + criteria["long_term"]
        keys["threshold_dbw"] = min(keys["threshold_dbw"], listed_dbw)
    if any(each.given("threshold_dbw") for each in tables):
        criteria["long_term"] = keys["threshold_dbw"] - keys["noise_dbw"]
    source = row.get("pattern", keys.get("pattern"))
    if source is None:
        raise InputError('pattern is missing. Give it, such as "F.699", or a preset.')
    shape = {} if "pattern" in row else {key: getattr(tables[0], key) for key in KEYS}
    # A list's columns by bearing give a pattern whose peak is 0 dBi.
    relative = isinstance(row.get("pattern"), Pattern) and source.peak_gain_dbi == 0
    if relative:
        require_keys(keys, "gain_dbi")
    if own.diameter_m is not None:
        shape["diameter_m"] = None

    def make(gain_dbi: float | None) -> FittedAntenna:
        return fit_antenna(
            source,
            frequency_ghz=row["frequency_ghz"],
            folder=folder,
            if_needed={"gain_dbi": None if relative else gain_dbi, "diameter_m": own.diameter_m},
            **shape | {"gain_dbi": None},
        )

    stated = own.given("gain_dbi") or (own.diameter_m is None and tables[0].given("gain_dbi"))
    antenna = make(keys["gain_dbi"]) if stated else own_gain_first(make, keys.get("gain_dbi"))
    azimuth_deg = table.azimuth_deg if own.azimuth_deg is None else own.azimuth_deg
    tilted = [each for each in (own, table) if each.given("elevation_deg", "downtilt_deg")]
    elevation_deg = tilted[0].pointing_elevation_deg if tilted else None
    if antenna.aimed and (azimuth_deg or elevation_deg):
        raise InputError(f"{antenna.name} already points the antenna. Remove one of the pointings.")
    all_round = antenna.pattern.all_round
    if azimuth_deg is None and not (all_round or antenna.aimed):
        raise InputError(f"azimuth_deg is missing, and {antenna.name} needs to be pointed.")
    pattern = enter_antenna(antenna, provenance).pattern
    added_gain_db = keys["gain_dbi"] if relative else 0.0
    if isinstance(pattern, M2101) and not _states_beam(pattern, source, shape):
        added_gain_db += pattern.peak_gain_dbi - pattern.element_gain_dbi
        pattern = replace(pattern, rows=1, columns=1)
        provenance.assumptions.append(
            "An M.2101 array with no beam_azimuth_deg stated takes its envelope: its beam is "
            "steered at each terminal."
        )
    return Receiver(
        name=str(row["name"]),
        plane=Plane(latitude=row["latitude"], longitude=row["longitude"]),
        height_m=row["height_m"],
        frequency_ghz=row["frequency_ghz"],
        bandwidth_mhz=keys["bandwidth_mhz"],
        noise_dbw=keys["noise_dbw"],
        threshold_dbw=keys["threshold_dbw"],
        max_i_over_n_db=criteria,
        pattern=pattern,
        added_gain_db=added_gain_db,
        azimuth_deg=(azimuth_deg or 0.0) % 360,
        elevation_deg=elevation_deg,
    )


def _states_beam(array: M2101, source: object, keys: dict[str, Any]) -> bool:
    in_name = isinstance(source, str) and "beam_azimuth_deg" in source
    return in_name or keys.get("beam_azimuth_deg") is not None or array.beam_azimuth_deg != 0


def own_gain_first(
    make: Callable[[float | None], FittedAntenna], inherited_dbi: float | None
) -> FittedAntenna:
    """An inherited gain serves only where no size or file gives the antenna one of its own."""
    with suppress(InputError):
        if not isinstance((antenna := make(None)).pattern, Isotropic):
            return antenna
    return make(inherited_dbi)


def _overlay(keys: dict[str, Any], table: ReceiverSection) -> dict[str, Any]:
    """Inherited noise follows a new bandwidth, and an inherited limit follows the noise."""
    given = table.given("pattern", "gain_dbi", "bandwidth_mhz", *_NOISE_KEYS)
    new = keys | {key: getattr(table, key) for key in given}
    if table.noise_dbw is not None:
        new.pop("noise_figure_db", None)
    elif "noise_figure_db" in new and "bandwidth_mhz" in new:
        new["noise_dbw"] = float(
            noise_from_figure_dbw(new["noise_figure_db"], new["bandwidth_mhz"])
        )
    elif {"noise_dbw", "bandwidth_mhz"} <= keys.keys():
        new["noise_dbw"] += 10 * math.log10(new["bandwidth_mhz"] / keys["bandwidth_mhz"])
    if table.threshold_dbw is None and {"noise_dbw", "threshold_dbw"} <= keys.keys():
        new["threshold_dbw"] += new["noise_dbw"] - keys["noise_dbw"]
    return new


def require_keys(keys: dict[str, Any], *names: str) -> None:
    for name in names:
        if keys.get(name) is None:
            other = "noise_figure_db, " if name == "noise_dbw" else ""
            raise InputError(f"{name} is missing. Give it, {other}or a preset.")


def _is_filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else pd.isna(cell) is not True
