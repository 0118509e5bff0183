"""The study table that names a list of stations, and says what the list itself does not."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from geokit.errors import InputError
from geokit.inputs.layout import Layout, make_layout
from geokit.inputs.stations import StationList, read_list
from geokit.methods.keys import File, Table, features_as_json, find_features


class StationTable(Table):
    """A path or a GeoDataFrame may stand for the whole table. docs/stations.md has each key."""

    source: Annotated[Any, PlainValidator(find_features), PlainSerializer(features_as_json)]
    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    defaults: dict[str, Any] = {}
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    layer: str | None = None
    sheet: str | None = Field(default=None, coerce_numbers_to_str=True)
    encoding: str | None = None
    decimal_mark: str | None = None
    axis_order: str | None = None
    letter_o: str | None = None
    bearings: str | None = None
    role: str | None = None
    join: File | None = None
    join_on: str | list[str] | None = None
    join_sheet: str | None = Field(default=None, coerce_numbers_to_str=True)
    skip_bad_rows: bool = False

    @model_validator(mode="before")
    @classmethod
    def _source_alone(cls, given: Any) -> Any:
        is_table = isinstance(given, Mapping) and given.get("type") != "FeatureCollection"
        return given if is_table or isinstance(given, cls) else {"source": given}

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        try:
            self._layout()
        except InputError as error:
            raise ValueError(f"has a mistake: {error}") from None
        return self

    def _layout(self) -> Layout:
        # A method's own table may add keys to these.
        keys = StationTable.model_fields.keys() - {"source"}
        return make_layout({key: getattr(self, key) for key in keys})

    def read(
        self,
        *,
        required: Sequence[str] = (),
        role: str | None = None,
        withheld: Collection[str] = (),
    ) -> StationList:
        """The stations, with the files read and the warnings, for the method's result.

        A row is bad if it has no value in one of the `required` standard columns. `role` is
        "transmitter" or "receiver", if the method knows. No preset fills what is `withheld`.
        """
        if role and self.role not in (None, role):
            raise InputError(f'role is "{self.role}", but these are {role}s. Remove it.')
        layout = replace(self._layout(), role=role or self.role)
        return read_list(
            self.source, layout, required=required, points_only=True, withheld=withheld
        )
