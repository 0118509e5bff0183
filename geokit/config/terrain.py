"""The study's [terrain] table, and what it means to `Terrain`."""

from pathlib import Path
from typing import Annotated, Any, Self

import geopandas as gpd
import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    field_serializer,
    field_validator,
    model_validator,
)

from geokit.config.files import AS_TEXT, Features, File, file_or
from geokit.config.models.entry import ModelEntry
from geokit.config.section import KeyProblem, Section, as_list
from geokit.errors import InputError
from geokit.inputs.features.shapes import files_of, read_features
from geokit.inputs.tables.numbers import parse_numbers
from geokit.inputs.tables.table import read_table
from geokit.result.provenance import Provenance
from geokit.scenario.terrain import PreparedTerrain
from geokit.terrain import Clutter, Terrain, TerrainFile
from geokit.terrain.clutter import HIGHEST_CLUTTER_M
from geokit.terrain.copernicus import DEFAULT_SET, SETS
from geokit.terrain.download import without_password
from geokit.terrain.heights import Source
from geokit.terrain.mosaic import HeightUnit
from geokit.terrain.terrain import FIXED_ZONES, LONGEST_STEP_M


class SourceSection(Section):
    """One source of [terrain](inputs.md#terrain), with what its own rasters do not say."""

    ALONE = "source"

    source: Annotated[Path | str, file_or(*SETS, "flat"), AS_TEXT]
    """The terrain data: a Copernicus set to download, `"flat"` for sea level everywhere, or a
    raster, a folder or a zip."""
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The CRS of rasters that state none, such as `"EPSG:27700"`."""
    height_unit: HeightUnit | None = None
    """The unit of height of rasters that state none. By default, metres."""


class ClutterSection(Section):
    """[Trees and buildings](inputs.md#clutter). Give any of `heights`, `land_cover` and
    `buildings`."""

    ALONE = "heights"

    heights: File | None = None
    """A raster, or a folder of them, of clutter heights above the ground."""
    land_cover: File | None = None
    """A raster, or a folder of them, of land-cover classes. By default they are ESA WorldCover's:
    trees and mangroves 15 m, built-up land 10 m, and the rest 0."""
    class_heights_m: dict[int, float] | None = None
    """The clutter height of each land-cover class, as `{ 111 = 20, 312 = 15 }`. A class with no
    height is an error."""
    class_table: File | None = None
    """A table of each land-cover class's clutter height, with the columns `class` and
    `height_m`."""
    buildings: Features | None = None
    """Building footprints, which are drawn in pixels of 4 m, or coarser if they span over 30 km."""
    height_column: str = "height_m"
    """The buildings' column of heights in metres."""
    building_height_m: float | None = Field(default=None, ge=0, le=HIGHEST_CLUTTER_M)
    """The height of buildings that have none of their own."""
    on_surface_model: bool = False
    """Add clutter even to terrain that already holds trees and buildings."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.given("heights", "land_cover", "buildings"):
            raise ValueError("needs one of these keys: heights, land_cover, buildings.")
        self.require_one("class_heights_m", "class_table", optional=True)
        classes = self.given("class_heights_m", "class_table")
        if classes and self.land_cover is None:
            raise KeyProblem(classes[0], "has no effect without land_cover.")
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
        if np.isnan(heights_m).any():
            row = np.isnan(heights_m).argmax()
            raise InputError(
                f'Building {row + 1} has the height "{cells[row]}"; it must be in metres.'
            )
        return gpd.GeoDataFrame({"height_m": heights_m}, geometry=shapes)


class TerrainSection(Section):
    """The ground under the paths. With no such table, Copernicus terrain is downloaded. From
    Python, a `PreparedTerrain` or a `Terrain` will do."""

    source: Annotated[list[SourceSection], BeforeValidator(as_list)] = Field(
        default=[SourceSection(source=DEFAULT_SET)], min_length=1
    )
    """The terrain data, as one source or a list. Of a list, the first that has a height at a place
    is used."""
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The CRS of every source whose rasters state none."""
    height_unit: HeightUnit | None = None
    """The unit of height of every source whose rasters state none. By default, metres."""
    mirror: str | None = None
    """The address of [a copy of the Copernicus bucket](inputs.md#downloads)."""
    zones: Annotated[Path | str, file_or("auto", *FIXED_ZONES), AS_TEXT] = "auto"
    """The [radio-climatic zones](inputs.md#radio-climatic-zones): `"auto"` to derive them, one zone
    everywhere, or a raster of 1 (sea), 3 (coastal) and 4 (inland)."""
    step_m: float | None = Field(default=None, ge=1, le=LONGEST_STEP_M)
    """The spacing of points along a path. By default the terrain's resolution, but 30 at least.
    A map with finer cells takes their size, but a path that decides a verdict does not."""
    clutter: ClutterSection | None = None

    _in_hand: PreparedTerrain | None = PrivateAttr(default=None)

    @field_validator("source")
    @classmethod
    def _flat_alone(cls, sources: list[SourceSection]) -> list[SourceSection]:
        if len(sources) > 1 and any(each.source == "flat" for each in sources):
            raise ValueError('mixes "flat" with files, which would hide any land that they lack.')
        return sources

    @field_serializer("mirror")
    def _without_password(self, mirror: str | None) -> str | None:
        return mirror and without_password(mirror)

    @model_validator(mode="wrap")
    @classmethod
    def _take_prepared(cls, given: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        """Terrain in hand is used as it is. Its settings become keys, for the study's record."""
        if not isinstance(given, PreparedTerrain | Terrain):
            return check(given)
        prepared = PreparedTerrain.of(given)
        section = check(_keys_of(prepared))
        section._in_hand = prepared
        return section

    def build(self, provenance: Provenance) -> PreparedTerrain:
        """A study keeps no site's terrain, so that its memory does not grow with its stations."""
        return self._in_hand or PreparedTerrain(
            self.sources(),
            zones=self.zones,
            clutter=None if self.clutter is None else self.clutter.read(provenance.files),
            mirror=self.mirror,
            step_m=self.step_m,
            keep_mb=0,
        )

    def refuse_unused(self, model: str, entry: ModelEntry) -> None:
        needs = entry.kind.terrain_needs
        unused = [key for key in ("zones", "clutter") if key not in needs]
        if "heights" not in needs:
            unused = list(TerrainSection.model_fields)
        remedies = {"source": 'Remove it, or make it "flat".', "clutter": entry.clutter_remedy}
        for key in unused:
            harmless = key == "source" and self.sources() == ["flat"]
            if not harmless and getattr(self, key) != getattr(TerrainSection(), key):
                remedy = remedies.get(key, "Remove it.")
                raise InputError(f"terrain.{key} has no effect with {model}. {remedy}")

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


def _keys_of(terrain: PreparedTerrain) -> dict[str, Any]:
    sources = [
        {"source": each.path, "crs": each.crs, "height_unit": each.height_unit}
        if isinstance(each, TerrainFile)
        else {"source": each}
        for each in terrain.sources
    ]
    keys = {"zones": terrain.zones, "mirror": terrain.mirror, "step_m": terrain.step_m}
    clutter = None if terrain.clutter is None else vars(terrain.clutter)
    return {"source": sources, "clutter": clutter, **keys}
