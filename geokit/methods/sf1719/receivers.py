"""The study's receivers, from its site, its station list or its cell, as shared `Victims`."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.config.station_list import StationSection
from geokit.config.terrain_study import SiteSection
from geokit.errors import InputError, blame, require_range
from geokit.geo.plane import Plane
from geokit.geo.stations import make_stations
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT, make_layout
from geokit.inputs.tables.vocabulary import meaning_of
from geokit.interference.monte_carlo import random_stream
from geokit.methods.sf1719.config import MOST_RECEIVERS, CellSection, SharingStudy
from geokit.methods.sf1719.equipment import NOISE_KEYS, TEMPERATURE, equip
from geokit.methods.sf1719.presets import LONG_TERM_DB
from geokit.methods.sf1719.wording import name_receivers
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.scenario import Scenario
from geokit.scenario.spectrum import Spectrum
from geokit.scenario.station_heights import check_heights
from geokit.scenario.stations import folder_of
from geokit.scenario.victims import Criteria, Victims

_LONG_TERM, _SHORT_TERM = "long_term_max_i_over_n_db", "short_term_max_i_over_n_db"
_CRITERIA = (_LONG_TERM, _SHORT_TERM, "sensitivity_dbw", "wanted_level_dbw", "protection_ratio_db")
_FURTHER = (*NOISE_KEYS, TEMPERATURE, *_CRITERIA, "diameter_m", ELECTRICAL_DOWNTILT)
_PRESET_KEYS = ("pattern", "gain_dbi", "diameter_m", "bandwidth_mhz", *NOISE_KEYS, TEMPERATURE)
# SF.1719 takes no credit for a feeder or a filter, so a list's other columns stay behind.
_NUMBERS = (
    *("height_m", "frequency_ghz", "bandwidth_mhz", "gain_dbi", "diameter_m", "azimuth_deg"),
    *("elevation_deg", "noise_dbw", "threshold_dbw", "preset_threshold_dbw", *_CRITERIA),
)


def read_receivers(study: SharingStudy, scenario: Scenario, provenance: Provenance) -> Victims:
    """Their first term is the long one. Only the statistical study has a second."""
    rows = pd.DataFrame(_rows(study, scenario, provenance))
    numbers = rows.reindex(columns=_NUMBERS).astype(float)
    frame = make_stations(**rows[["latitude", "longitude", "name", "pattern"]], **numbers)
    propagation = scenario.propagation
    if section := study.statistics:
        # A receiver's own criterion holds only where it is stricter than the study's.
        for column in (_LONG_TERM, _SHORT_TERM):
            frame[column] = np.fmin(frame[column], getattr(section, column))
        criteria = Criteria(short_term_percent=section.short_term_percent)
        propagation = replace(propagation, percent=section.long_term_percent)
    else:
        frame = _for_zones(frame, provenance)
        criteria = Criteria(long_term_max_i_over_n_db=math.inf)  # Each has a threshold instead.
    folders, made = [Path()] * len(frame), Provenance()
    receivers = Victims(
        frame, made, folders, criteria, Spectrum(), propagation, aimed_at_paths=True
    )
    # Each of the two studies states its own criteria, and how its channels overlap.
    stated = ["rectangular-filter"]
    if "C/I" not in receivers.criterion_names:
        stated.append("strictest-criterion")
    provenance.assumptions += [each for each in made.assumptions if each.code not in stated]
    provenance.warnings += made.warnings
    provenance.files += made.files
    return receivers


def as_stations(receivers: Victims) -> gpd.GeoDataFrame:
    """The receivers as a result's layers show them."""
    return make_stations(
        latitude=receivers.latitude,
        longitude=receivers.longitude,
        name=list(receivers.listed_names),
        **{key: receivers[key] for key in ("height_m", "frequency_ghz", "bandwidth_mhz")},
        azimuth_deg=[receivers.antenna(row).azimuth_deg for row in range(len(receivers))],
        noise_dbw=receivers.noise_dbw,
        gain_dbi=receivers.peak_gain_dbi,
    )


def _for_zones(frame: gpd.GeoDataFrame, provenance: Provenance) -> gpd.GeoDataFrame:
    """A zone is for the long term, and a preset's own threshold bounds it."""
    threshold_dbw = frame["threshold_dbw"].fillna(frame["preset_threshold_dbw"])
    if threshold_dbw.isna().any():
        words = "A receiver with no protection criterion of its own takes an I/N of −10 dB."
        provenance.assume(Notice("default-criterion", words))
    if rated := list(frame["name"][frame[_SHORT_TERM].notna()]):
        provenance.warn(
            Notice(
                "short-term-not-assessed",
                f"The short-term criterion of {name_receivers(rated)} is not assessed: zones are "
                "for the long term.",
                "Add [statistics] to assess it.",
            )
        )
    threshold_dbw = threshold_dbw.fillna(frame["noise_dbw"] + LONG_TERM_DB)
    return frame.assign(threshold_dbw=threshold_dbw).drop(columns=_SHORT_TERM)


def _rows(study: SharingStudy, scenario: Scenario, provenance: Provenance) -> list[dict[str, Any]]:
    if study.site and study.cell:
        with blame("cell"):
            return _cell_rows(study, study.site, study.cell, provenance)
    if study.site:
        with blame("receiver"):
            row = study.site.model_dump() | {"frequency_ghz": study.propagation.frequency_ghz}
            return [equip(study.receiver, row)]
    assert study.stations is not None
    with blame("stations"):
        return _listed_rows(study, study.stations, scenario, provenance)


def _listed_rows(
    study: SharingStudy, section: StationSection, scenario: Scenario, provenance: Provenance
) -> list[dict[str, Any]]:
    section, defaults = _hold_back_defaults(section, provenance)
    stations = section.read(
        provenance, scenario, required=["height_m"], further=_FURTHER, checks=[check_heights]
    ).stations
    require_range("The number of receivers", len(stations), 1, MOST_RECEIVERS)
    stations = stations.rename(columns=lambda name: str(name).lower())
    # A column of zeros is a register's way of giving no tilt, so the patterns keep their own.
    if ELECTRICAL_DOWNTILT in stations and not stations[ELECTRICAL_DOWNTILT].fillna(0).any():
        stations = stations.drop(columns=ELECTRICAL_DOWNTILT)
    for column in stations.columns.difference(_FURTHER):
        if (meaning := meaning_of(column)) and meaning.quantity == "feeder_loss":
            words = f'The column "{column}" is not used: SF.1719 counts no feeder loss at a victim.'
            provenance.assume(Notice("feeder-loss-unused", words))
        if any(word in column for word in ("noise", "interference", "threshold")):
            provenance.warn(
                Notice(
                    "criterion-column-unused",
                    f'The column "{column}" is not read, so any criterion in it is not assessed.',
                    f"Name it one of: {', '.join(NOISE_KEYS)}.",
                )
            )
    rows = []
    for cells in stations.to_dict("records"):
        point = cells.pop(stations.geometry.name)
        row: dict[str, Any] = {"frequency_ghz": study.propagation.frequency_ghz}
        row |= {key: each for key, each in cells.items() if _is_filled(each)}
        row |= {"name": str(row["name"]), "latitude": point.y, "longitude": point.x}
        row.pop("preset_threshold_dbw", None)
        if "preset" not in row:
            noises = {"noise_dbw", "noise_figure_db", TEMPERATURE}
            stated = noises if noises & row.keys() else set()
            row = {key: defaults[key] for key in defaults.keys() - stated} | row
        with blame(row["name"]):
            rows.append(equip(study.receiver, row, folder_of(section.source)))
    return rows


def _hold_back_defaults(
    section: StationSection, provenance: Provenance
) -> tuple[StationSection, dict[str, Any]]:
    """The list's reader knows none of these presets, and would put its defaults before them."""
    defaults = dict(make_layout({"defaults": section.defaults}).defaults)
    held = {key: defaults.pop(key) for key in _PRESET_KEYS if key in defaults}
    if held:
        words = f"The list's defaults for {', '.join(held)} serve only rows with no preset."
        provenance.assume(Notice("list-defaults", words))
    return section.model_copy(update={"defaults": defaults}), held


def _cell_rows(
    study: SharingStudy, site: SiteSection, cell: CellSection, provenance: Provenance
) -> list[dict[str, Any]]:
    """Four sectors on adjacent channels, and subscribers at random who face the base."""
    base, subscriber = (
        section.model_copy(update={"preset": section.preset or preset})
        for section, preset in ((cell.base, "base"), (cell.subscriber, "subscriber"))
    )
    if base.given("azimuth_deg") or subscriber.given(
        "azimuth_deg", "elevation_deg", "downtilt_deg"
    ):
        raise InputError("The cell points its own antennas, but for the base's tilt. Remove that.")
    channels_ghz = study.propagation.frequency_ghz + (np.arange(4) - 1.5) * cell.sector_mhz / 1000
    rows = []
    for sector, way in enumerate(("north", "east", "south", "west")):
        row = site.model_dump() | {"name": f"{site.name}, {way}", "azimuth_deg": 90 * sector}
        row |= {"frequency_ghz": channels_ghz[sector], "elevation_deg": base.pointing_elevation_deg}
        rows.append(equip(base, row))
    turn, area = random_stream(study.seed, 0).random((cell.subscribers, 2)).T
    plane = Plane(latitude=site.latitude, longitude=site.longitude)
    places = plane.travel(360 * turn, 1000 * cell.radius_km * np.sqrt(area))
    for index, (longitude, latitude) in enumerate(zip(*places, strict=True)):
        back_deg, _ = Plane(latitude=latitude, longitude=longitude).sight(
            site.longitude, site.latitude
        )
        row = {"name": f"Sub {index + 1}", "latitude": latitude, "longitude": longitude}
        row |= {"height_m": cell.subscriber_height_m, "azimuth_deg": float(back_deg)}
        row["frequency_ghz"] = channels_ghz[round(4 * turn[index]) % 4]
        rows.append(equip(subscriber, row))
    provenance.assume(
        Notice(
            "sf1719-cell",
            f"The cell's {cell.subscribers} subscribers are placed at random within "
            f"{cell.radius_km:g} km of the base, and face it. Its four sectors have adjacent "
            f"{cell.sector_mhz:g} MHz channels, and each receiver is tuned to the middle of "
            "its sector's.",
        )
    )
    return rows


def _is_filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else pd.isna(cell) is not True
