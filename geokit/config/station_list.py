"""The study table that names a list of stations, and says what the list itself does not."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

import geopandas as gpd
import pandas as pd
from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from geokit.config.files import File, features_as_json, find_features
from geokit.config.section import Section, as_list, one_of
from geokit.errors import InputError, blame
from geokit.inputs.stations.station_list import RowCheck, StationList
from geokit.inputs.tables.layout import (
    CHOICES,
    CLUTTERS,
    FURTHER,
    SITE_LOSSES,
    Layout,
    LinkEnd,
    make_layout,
)
from geokit.result import Notice
from geokit.result.phrases import count
from geokit.result.provenance import Provenance
from geokit.scenario.antenna_checks import check_antennas
from geokit.scenario.beams import Beams
from geokit.scenario.loading import load_stations
from geokit.scenario.scenario import Scenario
from geokit.scenario.site_losses import check_clutter, set_aside_unread, state_site_losses
from geokit.scenario.stations import Stations, folder_of
from geokit.scenario.unread_columns import account_for_unread


class StationSection(Section):
    """A [list of stations](stations.md), and what the list itself does not say."""

    ALONE = "source"

    source: Annotated[Any, PlainValidator(find_features), PlainSerializer(features_as_json)]
    """The list of stations, as a table or a map file. From Python, it may be a GeoDataFrame."""
    columns: dict[str, str] = {}
    """The header of a quantity: `{ height = "Mast" }`, or with its unit, `{ erp_kw = "Power" }`.
    `""` leaves a quantity unread. With no header row, give each column's number, such as `"2"`."""
    units: dict[str, str] = {}
    """The unit of a quantity: `{ frequency = "MHz" }`. For a packed `latitude` or `longitude`:
    `ddmmss`, `ddmm` or `dd.mmss`. For a `pattern` by bearing: `loss_db`, `gain_db` or `field`."""
    defaults: dict[str, Any] = {}
    """A value for a missing column or a blank cell: `{ height_m = 10 }`. Also for `preset`,
    `station_kind` and the [further columns](stations.md#further-columns)."""
    where: dict[str, Any] = {}
    """Read only the rows with these values, by header: `{ State = ["CA", "WA"] }`."""
    unread: list[str] = []
    """The headers of columns to leave unread, whatever they seem to hold: `["Threshold"]`."""
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The CRS or datum, where the file has none: `"EPSG:27700"`."""
    layer: str | None = None
    """The layer to read, in a map file that has several."""
    sheet: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The sheet of a workbook, or the file of a zip, to read where there are several."""
    encoding: str | None = None
    """The file's text encoding, such as `"big5"`."""
    decimal_mark: Annotated[str, one_of(CHOICES["decimal_mark"])] | None = None
    """The decimal mark, for numbers such as `1,234` that could be read either way."""
    axis_order: Annotated[str, one_of(CHOICES["axis_order"])] | None = None
    """The order of the coordinates, for a pair in one cell, or a map file with its axes swapped."""
    letter_o: Annotated[str, one_of(CHOICES["letter_o"])] | None = None
    """What `O` means in a longitude: east in German, west in French and Spanish."""
    bearings: Annotated[str, one_of(CHOICES["bearings"])] | None = None
    """Whether a pattern's bearings start at north or at the antenna's azimuth."""
    role: Annotated[str, one_of(CHOICES["role"])] | None = None
    """Whether the stations are transmitters or receivers, for `Tx` and `Rx` columns, presets and
    duplex channels. A method that knows sets it."""
    join: File | None = None
    """A second table to join to the list. A row with several matches gives a station for each, and
    a row with none is a bad row."""
    join_on: str | list[str] | None = None
    """The header of the column on which the two tables are joined, or a list of the source's header
    and the second table's."""
    join_sheet: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The second table's sheet or zipped file, in `join` or else in the source."""
    skip_bad_rows: bool = False
    """Leave bad rows out, and list them in a warning."""
    site_losses: bool = False
    """Read the list's [clutter and shielding losses](stations.md#losses-at-a-station) by their
    usual headers. Set it only if no e.i.r.p. or other loss already includes them."""

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        try:
            self._layout()
        except InputError as error:
            raise ValueError(f"has a mistake: {error}") from None
        return self

    def _layout(self) -> Layout:
        # A method's own table may add keys to these.
        keys = StationSection.model_fields.keys() - {"source", "site_losses"}
        return make_layout({key: getattr(self, key) for key in keys})

    def with_antennas(
        self, frame: gpd.GeoDataFrame, provenance: Provenance, role: str, beams: Beams | None = None
    ) -> Stations:
        """Rows that were read from this list, each with its antenna."""
        folders = [folder_of(self.source)] * len(frame)
        return Stations(frame, provenance, role, folders, self.decimal_mark, beams=beams)

    def check_antennas(self, frame: pd.DataFrame) -> dict[int, str]:
        """A `RowCheck`, for a method that uses the list's antennas."""
        return check_antennas(frame, folder_of(self.source), self.decimal_mark)

    def read(
        self,
        provenance: Provenance,
        scenario: Scenario | None = None,
        *,
        role: str | None = None,
        required: Sequence[str] = (),
        further: Collection[str] = (),
        withheld: Collection[str] = (),
        checks: Sequence[RowCheck] = (),
        link_end: LinkEnd | None = None,
    ) -> StationList:
        """The list, as `load_stations` reads it. A default for a column that is unused is refused.

        `role` is "transmitter" or "receiver", if the method knows.
        """
        if role and self.role not in (None, role):
            raise InputError(f'role is "{self.role}", but these are {role}s. Remove it.')
        layout = replace(self._layout(), role=role or self.role, link_end=link_end)
        # A preset's noise may come from the last two.
        read = [*further, "sensitivity_dbw", "protection_ratio_db"]
        has_default_feeder = "feeder_loss_db" in layout.defaults and "feeder_loss_db" not in further
        if layout.role == "transmitter":
            read.append("feeder_loss_db")
        for name in layout.defaults:
            if name in FURTHER and name not in read:
                raise InputError(
                    f"defaults.{name} has no effect: this method does not read it here."
                    + (f" It reads {', '.join(further)}." if further else "")
                )
        losses = self._losses_asked_for(layout, further)
        listed = load_stations(
            self.source,
            layout,
            provenance,
            scenario,
            required=required,
            further=[name for name in further if name in losses or name not in SITE_LOSSES],
            withheld=withheld,
            checks=[*checks, check_clutter] if CLUTTERS[0] in losses else checks,
        )
        if has_default_feeder and not listed.has_conducted_power:
            raise InputError(
                "defaults.feeder_loss_db has no effect: the list has no transmitter power, and an "
                "e.i.r.p. already includes the feeder loss."
            )
        if has_default_feeder:
            provenance.assume(
                Notice(
                    "default-feeder-loss",
                    f"A feeder loss of {layout.defaults['feeder_loss_db']:g} dB is taken off each "
                    "transmitter power that has none of its own, but off no listed e.i.r.p.",
                )
            )
        set_aside_unread(listed.stations, layout.role, further, losses, provenance)
        if losses:
            state_site_losses(listed.stations, layout.role or "station", scenario, provenance)
        return listed

    def _losses_asked_for(self, layout: Layout, further: Collection[str]) -> list[str]:
        """A loss lowers the interference and may be inside an e.i.r.p., so none is read unasked."""
        named = [name for name in SITE_LOSSES if layout.further_columns.get(name)]
        keys = ["site_losses"] if self.site_losses else [f"columns.{name}" for name in named]
        if keys and not set(SITE_LOSSES) <= set(further):
            raise InputError(
                f"{keys[0]} has no effect: this method counts no clutter or shielding loss here."
            )
        asked = {*layout.further_columns, *layout.defaults}
        if asked & set(CLUTTERS):  # A row's own clutter, in either form, comes before a default.
            asked |= set(CLUTTERS)
        return [
            name for name in SITE_LOSSES if name in further and (self.site_losses or name in asked)
        ]


StationLists = Annotated[list[StationSection], BeforeValidator(as_list)]


def read_lists(
    sections: Sequence[StationSection],
    scenario: Scenario,
    provenance: Provenance,
    *,
    role: str,
    required: Sequence[str],
    further: Sequence[str],
    withheld: Sequence[str] = (),
) -> list[StationList]:
    """Lists of transmitters or of receivers, with their antennas and unread columns checked."""
    lists, are_several = [], len(sections) > 1
    for index, section in enumerate(sections):
        key = f"{role}s.{index}" if are_several else f"{role}s"
        name = section.source.name if isinstance(section.source, Path) else key
        with blame(key):
            listed = section.read(
                provenance,
                scenario,
                role=role,
                required=required,
                further=further,
                withheld=withheld,
                checks=[section.check_antennas],
            )
            account_for_unread(listed, name, role, further, provenance)
        if are_several:
            listed.stations["source_list"] = name
        state_defaults(listed, name, provenance)
        lists.append(listed)
    return lists


def state_defaults(listed: StationList, name: str, provenance: Provenance) -> None:
    filled = [
        f"{column} {source.shown_value} in {count(source.rows, 'row')}"
        for column, sources in listed.sources.items()
        for source in sources
        if source.kind == "default" and source.rows is not None
    ]
    if filled:
        words = f"The study's defaults fill {name}: {'; '.join(filled)}."
        provenance.assume(Notice("list-defaults", words))


def row_folders(sections: Sequence[StationSection], lists: Sequence[StationList]) -> list[Path]:
    """For each row of the joined lists, the folder in which its pattern file is sought."""
    return [
        folder_of(section.source)
        for section, listed in zip(sections, lists, strict=True)
        for _ in range(len(listed.stations))
    ]
