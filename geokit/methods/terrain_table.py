"""The study's [terrain] table, and what it means to `Terrain`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import geopandas as gpd
import numpy as np
from pydantic import Field, ValidationInfo, field_serializer, field_validator, model_validator

from geokit.errors import InputError
from geokit.inputs.features import files_of, read_features
from geokit.inputs.numbers import parse_numbers
from geokit.inputs.tables import read_table
from geokit.methods.keys import AS_TEXT, Features, File, KeyProblem, Table, file_or, find_file
from geokit.terrain import Clutter, TerrainFile
from geokit.terrain.clutter import HIGHEST_CLUTTER_M
from geokit.terrain.copernicus import DEFAULT_SET, SETS
from geokit.terrain.heights import Source
from geokit.terrain.mosaic import HeightUnit
from geokit.terrain.terrain import FIXED_ZONES, LONGEST_STEP_M


class SourceTable(Table):
    """One source of a list, with what its own rasters do not say."""

    source: Annotated[Path | str, file_or(*SETS, "flat"), AS_TEXT]
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    height_unit: HeightUnit | None = None


class ClutterTable(Table):
    heights: File | None = None
    land_cover: File | None = None
    class_heights_m: dict[int, float] | None = None
    class_table: File | None = None
    """The same as a table, with the columns `class` and `height_m`."""
    buildings: Features | None = None
    height_column: str = "height_m"
    building_height_m: float | None = Field(default=None, ge=0, le=HIGHEST_CLUTTER_M)
    """For buildings that have no height of their own."""
    on_surface_model: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.given("heights", "land_cover", "buildings"):
            raise ValueError("needs one of these keys: heights, land_cover, buildings.")
        self.require_one("class_heights_m", "class_table", optional=True)
        for key in self.given("class_heights_m", "class_table") if self.land_cover is None else ():
            raise KeyProblem(key, "has no effect without land_cover.")
        return self

    def read(self, files: list[Path]) -> Clutter:
        """Adds the tables and layers that it reads to `files`."""
        heights_m = self.class_heights_m
        if self.class_table is not None:
            files.append(self.class_table)
            table = read_table(self.class_table, ["class", "height_m"])
            classes = table.numbers("class").astype(int).tolist()
            if len(set(classes)) < len(classes):
                raise InputError(f"{self.class_table} lists a class twice.")
            heights_m = dict(
                zip(classes, table.numbers("height_m", 0, HIGHEST_CLUTTER_M).tolist(), strict=True)
            )
        if self.buildings is not None:
            files += files_of(self.buildings)
        return Clutter(
            heights=self.heights,
            land_cover=self.land_cover,
            class_heights_m=heights_m,
            buildings=None if self.buildings is None else self._read_buildings(),
            on_surface_model=self.on_surface_model,
        )

    def _read_buildings(self) -> gpd.GeoDataFrame:
        shapes, table = read_features(self.buildings)
        cells = (
            table.text(self.height_column) if table.has(self.height_column) else [""] * len(shapes)
        )
        # OpenStreetMap writes some heights with their unit.
        heights_m = parse_numbers([cell.removesuffix("m") for cell in cells])
        blank = np.array([not cell.strip() for cell in cells])
        if blank.any():
            if self.building_height_m is None:
                raise InputError(
                    f"{blank.sum():,} of the {len(blank):,} buildings have no "
                    f'"{self.height_column}". '
                    "Name the column of heights in metres as height_column, or give "
                    "building_height_m."
                )
            heights_m[blank] = self.building_height_m
        for row in np.flatnonzero(np.isnan(heights_m))[:1]:
            raise InputError(
                f'Building {row + 1} has the height "{cells[row]}"; it must be in metres.'
            )
        return gpd.GeoDataFrame({"height_m": heights_m}, geometry=shapes)


class TerrainTable(Table):
    source: list[SourceTable] = Field(default=[SourceTable(source=DEFAULT_SET)], min_length=1)
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    height_unit: HeightUnit | None = None
    mirror: str | None = None
    zones: Annotated[Path | str, file_or("auto", *FIXED_ZONES), AS_TEXT] = "auto"
    step_m: float | None = Field(default=None, ge=1, le=LONGEST_STEP_M)
    clutter: ClutterTable | None = None

    @field_validator("source", mode="before")
    @classmethod
    def _as_tables(cls, given: Any, info: ValidationInfo) -> Any:
        """A path or a word may stand for a table, and one source for a list."""
        sources = given if isinstance(given, list | tuple) else [given]
        # Checked here, so that a mistake is reported under the key that the user wrote.
        check: Any = file_or(*SETS, "flat").func
        return [
            each if isinstance(each, Mapping) else {"source": check(each, info)} for each in sources
        ]

    @field_validator("clutter", mode="before")
    @classmethod
    def _heights_alone(cls, given: Any, info: ValidationInfo) -> Any:
        return (
            given
            if given is None or isinstance(given, Mapping)
            else {"heights": find_file(given, info)}
        )

    @field_validator("source")
    @classmethod
    def _flat_alone(cls, sources: list[SourceTable]) -> list[SourceTable]:
        if len(sources) > 1 and any(each.source == "flat" for each in sources):
            raise ValueError('mixes "flat" with files, which would hide any land that they lack.')
        return sources

    @field_serializer("mirror")
    def _without_password(self, mirror: str | None) -> str | None:
        return mirror and re.sub(r"//[^/]*@", "//", mirror)

    def sources(self) -> list[Source]:
        return [
            each.source
            if isinstance(each.source, str)
            else TerrainFile(
                each.source,
                crs=each.crs or self.crs,
                height_unit=each.height_unit or self.height_unit,
            )
            for each in self.source
        ]
