"""The study table that names a list of fixed links, with a row for each link."""

import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.config.station_list import StationSection, state_defaults
from geokit.errors import InputError, blame
from geokit.geo.stations import STANDARD_COLUMNS
from geokit.inputs.stations.station_list import RowCheck, StationList
from geokit.inputs.tables.hints import ask_for
from geokit.inputs.tables.layout import SATELLITE_LONGITUDE, Layout, LinkEnd
from geokit.inputs.tables.link_headers import OTHER_END, SITE_NAME
from geokit.inputs.tables.vocabulary import as_key
from geokit.result import Notice
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.scenario.links import Directions
from geokit.scenario.polarization import POLARIZATIONS, sense_of
from geokit.scenario.scenario import Scenario
from geokit.scenario.stations import folder_of
from geokit.scenario.steering import STEERING_COLUMNS
from geokit.scenario.unread_columns import account_for_unread
from geokit.scenario.victims import VICTIM_COLUMNS

_NOT_OF_LINKS = ("wanted_transmitter", SATELLITE_LONGITUDE, *STEERING_COLUMNS)
_FURTHER = [*(name for name in VICTIM_COLUMNS if name not in _NOT_OF_LINKS), "aclr_db"]
_OF_A_SIGNAL = ("frequency_ghz", "bandwidth_mhz", "eirp_dbw")
# Nearer ends are one place that is listed twice, and give the antennas no direction.
_SHORTEST_LINK_M = 10.0
_POWER_CONTROL = re.compile("atpc|max.*(power|eirp)|(power|eirp).*max")


class LinkSection(StationSection):
    """A [list of fixed links](methods/links.md#the-register), with a row for each link. It is read
    as a list of stations is. A key of `columns` or `defaults` that ends in `_a` or `_b` is for that
    end alone: `{ height_a = "Mast 1", height_b = "Mast 2" }`."""

    def read_links(self, key: str, scenario: Scenario, provenance: Provenance) -> Directions:
        """`key` is the section's own, for messages."""
        name = self.source.name if isinstance(self.source, Path) else key
        skipped_before = provenance.skipped_rows
        with blame(f"{key}, end A"):
            listed = self._read_end("a", name, scenario, provenance, [])
            assert listed.reading is not None
            if lacking := [each for each in _OF_A_SIGNAL if each not in listed.sources]:
                asked = " ".join(ask_for(listed.reading, each) for each in lacking)
                raise InputError(f"{listed.reading.table.origin}: {asked}")
        at_a = self._as_end(_by_row(listed), "A")

        def check_link(frame: pd.DataFrame) -> dict[int, str]:
            rows = frame.index.intersection(at_a.index)
            return self._link_faults(at_a.loc[rows], self._as_end(frame.loc[rows], "B"))

        with blame(key):
            at_b = self._as_end(
                _by_row(self._read_end("b", name, scenario, provenance, [check_link])), "B"
            )
        rows = at_a.index.intersection(at_b.index)
        if rows.empty:
            raise InputError(f"{key}: no link has two ends that can be used.")
        provenance.skipped_rows = skipped_before + listed.reading.count - len(rows)
        at_a, at_b = at_a.loc[rows], at_b.loc[rows]
        link = at_a["name"] if "name" in listed.sources else _named_by_sites(at_a, at_b, key)
        is_one_way = at_a["frequency_ghz"].isna() | at_b["frequency_ghz"].isna()
        # Two one-way rows of one name may be one link. A two-way row has radios of its own.
        radios = link.where(is_one_way, link + " in row " + rows.astype(str))
        directions = Directions.between(
            *(
                each.assign(link=link, radios=radios, name=link + " at " + each["site"])
                for each in (at_a, at_b)
            )
        )
        _state_one_way(directions, name, provenance)
        return directions

    def _layout(self) -> Layout:
        """End A's, once the settings of both ends have been checked."""
        self._for_end("b")._layout()
        return self._for_end("a")._layout()

    def _for_end(self, end: str) -> StationSection:
        columns = _of_end(self.columns, end)
        columns.pop("site", None)
        keys = dict(self)
        keys.update(columns=columns, defaults=_of_end(self.defaults, end))
        return StationSection.model_construct(**keys)

    def _read_end(
        self,
        end: str,
        name: str,
        scenario: Scenario,
        provenance: Provenance,
        checks: list[RowCheck],
    ) -> StationList:
        if self.role:
            raise InputError("role has no effect: each end transmits and receives. Remove it.")
        stated = {
            each: [header for key, header in self.columns.items() if key.endswith(f"_{each}")]
            for each in OTHER_END
        }
        listed = self._for_end(end).read(
            provenance,
            scenario,
            role="transmitter",
            required=["height_m"],
            further=_FURTHER,
            checks=checks,
            link_end=LinkEnd(end, stated, _of_end(self.columns, end).get("site", "")),
        )
        if "preset" in listed.sources:
            raise InputError(
                "A preset describes a transmitter or a receiver, and not a link. Give the values "
                "as columns or defaults, and add the presets' header to unread."
            )
        for role in ("receiver", "transmitter"):
            account_for_unread(listed, name, role, _FURTHER, provenance)
        _refuse_power_control(listed)
        state_defaults(listed, name, provenance)
        return listed

    def _as_end(self, stations: pd.DataFrame, end: str) -> gpd.GeoDataFrame:
        """Only the columns that were read, so that no other can be taken for one of them."""
        site = stations.get(SITE_NAME, pd.Series("", stations.index)).fillna("").astype(str)
        return stations.filter([*STANDARD_COLUMNS, *_FURTHER, "geometry"]).assign(
            site=site.mask(site == "", f"end {end}"), end=end, folder=folder_of(self.source)
        )

    def _link_faults(self, at_a: gpd.GeoDataFrame, at_b: gpd.GeoDataFrame) -> dict[int, str]:
        silent = at_a["frequency_ghz"].isna() & at_b["frequency_ghz"].isna()
        faults = dict.fromkeys(at_a.index[silent], "has no frequency at either end")
        directions = Directions.between(at_a, at_b)
        short = directions.sending.index[directions.courses()[2] < _SHORTEST_LINK_M]
        faults |= dict.fromkeys(short, "has both its ends at one place")
        for stations in (directions.sending, directions.receiving):
            numbered = stations.reset_index(drop=True)
            found = (
                self.check_antennas(numbered) | _check_gains(numbered) | _check_criteria(numbered)
            )
            if stations is directions.sending:
                found |= _check_signals(numbered)
            for at, text in found.items():
                faults[stations.index[at]] = f"at end {numbered['end'][at]} {text}"
        return faults


def _of_end(table: dict[str, Any], end: str) -> dict[str, Any]:
    """The keys for both ends, and over them those for one end, without their letter."""
    common = {key: value for key, value in table.items() if not key.endswith(("_a", "_b"))}
    return common | {key[:-2]: value for key, value in table.items() if key.endswith(f"_{end}")}


def _by_row(listed: StationList) -> gpd.GeoDataFrame:
    """With each station's row of the table as its index, so that the two ends can be matched."""
    assert listed.reading is not None
    return listed.stations.set_axis(np.flatnonzero(~listed.reading.is_faulty()))


def _named_by_sites(at_a: pd.DataFrame, at_b: pd.DataFrame, key: str) -> pd.Series:
    """Or else by its row."""
    names = at_a["site"] + "–" + at_b["site"]
    return names.mask(names == "end A–end B", f"{key.capitalize()} " + at_a["name"].str.lower())


def _refuse_power_control(listed: StationList) -> None:
    for header, cells in listed.stations.drop(columns="geometry").items():
        if _POWER_CONTROL.search(as_key(header)) and cells.astype(str).str.contains("[1-9]").any():
            raise InputError(
                f'The column "{header}" is not read, but with automatic power control (ATPC) the '
                "greatest power decides. Name the column of the greatest power as "
                "columns.transmitter_power, and add the others to unread."
            )


def _check_criteria(stations: pd.DataFrame) -> dict[int, str]:
    """Such a criterion would cost over 3 dB of fade margin, so its minus sign was lost."""
    limits_db = stations.get("long_term_max_i_over_n_db", pd.Series()).astype(float)
    words = "has a long-term I/N criterion above 0 dB (a usual one is -10)"
    return dict.fromkeys(limits_db.index[limits_db > 0], words)


def _check_gains(stations: pd.DataFrame) -> dict[int, str]:
    """A dish that was taken for 0 dBi would hide tens of decibels of interference."""
    unknown = stations["gain_dbi"].isna() & stations["pattern"].isna()
    return dict.fromkeys(stations.index[unknown], "has no antenna (give its gain and its pattern)")


def _check_signals(stations: pd.DataFrame) -> dict[int, str]:
    faults: dict[int, str] = {}
    for column, what in ("bandwidth_mhz", "bandwidth"), ("eirp_dbw", "power"):
        words = f"has a frequency but no {what} (give one, or set defaults.{column})"
        faults |= dict.fromkeys(stations.index[stations[column].isna()], words)
    cells = stations.get("polarization", pd.Series()).dropna().astype(str)
    for cell in cells.unique():
        if sense_of(cell) is None:
            words = f'has the polarization "{cell}" (use {POLARIZATIONS})'
            faults |= dict.fromkeys(cells.index[cells == cell], words)
    return faults


def _state_one_way(directions: Directions, name: str, provenance: Provenance) -> None:
    """A frequency that was not found would lose a transmitter and a victim, so it is told."""
    one_way = directions.select(directions.sending["return_ghz"].isna().to_numpy())
    links, of = one_way.sending["link"], directions.link_count
    starts, ends = (each.geometry.to_wkb() for each in (one_way.sending, one_way.receiving))
    routes = set(zip(links, starts, ends, strict=True))
    names = links[[back not in routes for back in zip(links, ends, starts, strict=True)]]
    if len(names):
        provenance.warn(
            Notice(
                "one-way-links",
                f"In {name}, only one end transmits on {len(names):,} of {count(of, 'link')}: "
                f"{some(names.tolist())}.",
                "If they work both ways, give the other end's frequency.",
            )
        )
