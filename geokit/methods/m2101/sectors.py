"""Reads a list of IMT sectors, and completes each row from its network's preset."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geokit.antennas import M2101, Pattern
from geokit.antennas.envelopes import SteeringRange
from geokit.antennas.panels import Panel
from geokit.config.station_list import read_lists
from geokit.errors import InputError, blame
from geokit.inputs.itu.imt_presets import ImtPreset
from geokit.inputs.stations.station_list import StationList
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT, SITE_LOSSES
from geokit.methods.m2101.config import NetworkSection
from geokit.methods.m2101.unread import warn_of_unread
from geokit.result import Notice
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.scenario.columns import Columns
from geokit.scenario.listed_antennas import ListedAntenna
from geokit.scenario.loading import enter_antenna
from geokit.scenario.site import Site
from geokit.scenario.site_losses import SiteLosses
from geokit.scenario.stations import MOST_STATIONS, folder_of, listed_antennas
from geokit.scenario.steering import STEERING_COLUMNS

# The column in which a mitigated list lowers an unwanted emission that is stated as a TRP.
TRP_REDUCTION = "emission_reduction_db"
_REQUIRED = ("height_m", "frequency_ghz", "bandwidth_mhz")
_FURTHER = ("aclr_db", ELECTRICAL_DOWNTILT, *STEERING_COLUMNS, *SITE_LOSSES)
_LIKE_GAIN_DB = 3.0
_NO_LIMITS = SteeringRange(
    max_steering_azimuth_deg=90, min_beam_elevation_deg=-90, max_beam_elevation_deg=90
)


def read_sectors(
    section: NetworkSection, equipment: ImtPreset, site: Site
) -> tuple[StationList, Path, pd.DataFrame, list[Panel]]:
    """The list and its folder; a table of its sectors; and the panels that the table numbers.

    `power_dbw` is what a sector's gain multiplies. `panel_azimuth_deg` is NaN if it is not known.
    """
    stations, provenance = section.completed_list(), site.provenance
    [listed] = read_lists(
        [stations],
        site.scenario,
        provenance,
        role="transmitter",
        required=_REQUIRED,
        further=_FURTHER,
    )
    if len(listed.stations) > MOST_STATIONS:
        raise InputError(
            f"There are {len(listed.stations):,} sectors; the limit is {MOST_STATIONS:,}."
        )
    columns, folder = Columns(listed.stations, stations.decimal_mark), folder_of(stations.source)
    warn_of_unread(listed, columns, provenance)
    antennas, panels = _antennas(columns, folder, equipment, provenance)
    peak_dbi = np.array([each.antenna.peak_gain_dbi for each in panels])[antennas["panel"]]
    _warn_of_gains(columns, peak_dbi, provenance)
    if np.nan_to_num(columns[TRP_REDUCTION]).any() and section.has_unwanted_trp:
        words = "The list lowers some sectors' unwanted emissions below the network's own TRP."
        remedy = f"Make the column {TRP_REDUCTION} a condition of the licence."
        provenance.warn(Notice("imt-emissions-reduced", words, remedy))
    eirp_dbw = _eirp_dbw(listed, columns, equipment, peak_dbi, provenance)
    if section.has_unwanted_trp and np.isfinite(columns["aclr_db"]).any():
        raise InputError("The list has aclr_db, and the network an unwanted TRP. Keep one.")
    losses = SiteLosses(columns)
    shared_db = np.nan if section.aclr_db is None else section.aclr_db
    sectors = antennas.assign(
        row=np.arange(len(columns)),
        name=columns.names,
        latitude=columns.latitude,
        longitude=columns.longitude,
        **{key: columns[key] for key in _REQUIRED},
        eirp_dbw=eirp_dbw,
        power_dbw=eirp_dbw - peak_dbi,
        aclr_db=np.where(np.isnan(columns["aclr_db"]), shared_db, columns["aclr_db"]),
        fixed_loss_db=losses.fixed_db,
        clutter_percent=losses.clutter_percent,
        has_clutter=losses.has_clutter,
        **{TRP_REDUCTION: np.nan_to_num(columns[TRP_REDUCTION])},
    )
    return listed, folder, sectors, panels


def _warn_of_gains(columns: Columns, peak_dbi: np.ndarray, provenance: Provenance) -> None:
    """A passive panel sends far more towards the horizon than an array of the same e.i.r.p."""
    is_unnamed = np.array(columns.text("pattern")) == ""
    if (unlike := is_unnamed & (np.abs(columns["gain_dbi"] - peak_dbi) > _LIKE_GAIN_DB)).any():
        provenance.warn(
            Notice(
                "imt-gain-unlike-preset",
                "These sectors are given the preset's antenna, but their listed gain shows that "
                f"they have another: {some(columns.names[unlike], 3)}.",
                "Give each of them its pattern.",
            )
        )


def _eirp_dbw(
    listed: StationList,
    columns: Columns,
    equipment: ImtPreset,
    peak_dbi: np.ndarray,
    provenance: Provenance,
) -> np.ndarray:
    eirp_dbw, unlisted = columns["eirp_dbw"], np.isnan(columns["eirp_dbw"])
    if not unlisted.any():
        return eirp_dbw
    if listed.has_conducted_power:
        raise InputError(
            f"The list gives transmitter powers, but no e.i.r.p. follows for "
            f"{some(columns.names[unlisted])}. Give each its power and its antenna's gain_dbi."
        )
    provenance.warn(
        Notice(
            "imt-preset-power",
            f"The list gives no power for {count(int(unlisted.sum()), 'sector')}, so the preset's "
            f"{equipment.power_dbm():.1f} dBm is used: {some(columns.names[unlisted], 3)}.",
            "If the list has their powers, set columns.eirp to that header.",
        )
    )
    return np.where(unlisted, equipment.power_dbm() - 30 + peak_dbi, eirp_dbw)


def _antennas(
    columns: Columns, folder: Path, equipment: ImtPreset, provenance: Provenance
) -> tuple[pd.DataFrame, list[Panel]]:
    usual = equipment.panel()
    fitted: dict[Any, tuple[Pattern, bool]] = {}
    panels: dict[tuple[int, SteeringRange | None], int] = {}
    made: list[Panel] = []
    is_named = np.array(columns.text("pattern")) != ""
    # The preset's tilt suits only the preset's antenna, and may be what a listed electrical tilt
    # stands for. Any other panel is level, as in other methods.
    has_own = is_named | (np.nan_to_num(columns[ELECTRICAL_DOWNTILT]) != 0)
    downtilt_deg = np.where(has_own, 0.0, usual.downtilt_deg)
    untilted = np.isnan(columns["elevation_deg"])
    downtilt_deg = np.where(untilted, downtilt_deg, 0 - columns["elevation_deg"])
    azimuth_deg, number = columns["azimuth_deg"].copy(), np.empty(len(columns), int)
    for row, listed in enumerate(listed_antennas(columns, [folder] * len(columns))):
        key = listed.key if is_named[row] else str(listed.electrical_downtilt_deg)
        with blame(columns.names[row]):
            if key not in fitted:
                fitted[key] = _fit(listed, is_named[row], usual.antenna, provenance)
            pattern, is_aimed = fitted[key]
            steering = _steering(pattern, usual.steering, columns, row, downtilt_deg[row])
        if is_aimed and math.isnan(azimuth_deg[row]):
            azimuth_deg[row] = 0
        if (id(pattern), steering) not in panels:
            panels[id(pattern), steering] = len(made)
            made.append(replace(usual, antenna=pattern, steering=steering))
        number[row] = panels[id(pattern), steering]
    _state(columns, ~is_named, untilted, np.isnan(azimuth_deg), provenance)
    table = {"panel": number, "panel_azimuth_deg": azimuth_deg, "downtilt_deg": downtilt_deg}
    return pd.DataFrame(table), made


def _fit(
    listed: ListedAntenna, is_named: bool, usual: Pattern, provenance: Provenance
) -> tuple[Pattern, bool]:
    """A row's pattern, and whether that has its own bearings from north."""
    if not is_named:
        listed = replace(listed, source=usual, gain_dbi=math.nan, diameter_m=math.nan)
    antenna, _ = replace(listed, electrical_downtilt_deg=math.nan).fit()
    if isinstance(antenna.pattern, M2101):
        if stated := listed.stated_beam_keys(antenna.pattern):
            raise InputError(
                f"The pattern states {stated[0]}, but each beam follows a user. Remove it, and "
                f"limit the beams with the columns {', '.join(STEERING_COLUMNS)}."
            )
    else:
        antenna, warnings = listed.fit()
        provenance.warnings += warnings
    return enter_antenna(antenna, provenance).pattern, antenna.aimed


def _steering(
    pattern: Pattern, usual: SteeringRange | None, columns: Columns, row: int, downtilt_deg: float
) -> SteeringRange | None:
    """As in other methods, an electrical tilt holds an array's beam unless a range is listed."""
    if not isinstance(pattern, M2101):
        return None
    own = {key: float(columns[key][row]) for key in STEERING_COLUMNS}
    own = {key: value for key, value in own.items() if not math.isnan(value)}
    tilt_deg = float(np.nan_to_num(columns[ELECTRICAL_DOWNTILT][row]))
    if tilt_deg and not own.keys() & STEERING_COLUMNS[1:]:
        own |= dict.fromkeys(STEERING_COLUMNS[1:], -float(downtilt_deg) - tilt_deg)
    return replace(usual or _NO_LIMITS, **own) if own else usual


def _state(
    columns: Columns,
    unnamed: np.ndarray,
    untilted: np.ndarray,
    unturned: np.ndarray,
    provenance: Provenance,
) -> None:
    tilted = np.nan_to_num(columns[ELECTRICAL_DOWNTILT]) != 0
    for rows, fact in (
        (unnamed, "have no pattern, so they have the preset's antenna and its gain"),
        (untilted & unnamed & ~tilted, "have no mechanical tilt, so they have the preset's"),
        (untilted & (tilted | ~unnamed), "have no mechanical tilt, so they are level"),
    ):
        if rows.any():
            words = f"These sectors {fact}: {some(columns.names[rows], 3)}."
            provenance.assume(Notice("imt-sector-antennas", words))
    has_range = np.isfinite([columns[key] for key in STEERING_COLUMNS[1:]]).any(axis=0)
    if (held := tilted & ~has_range).any():
        provenance.warn(
            Notice(
                "imt-beams-held",
                "An electrical tilt holds an array's beams at one elevation. Beams that follow "
                f"their users may give more interference: {some(columns.names[held], 3)}.",
                f"Give {' and '.join(STEERING_COLUMNS[1:])}, alike if the beams really are held.",
            )
        )
    if unturned.any():
        names = some(columns.names[unturned])
        words = f"These sectors have no azimuth, so they face the victims: {names}."
        provenance.warn(Notice("no-azimuth", words, "Give each its azimuth."))
