"""The study tables that all methods on terrain share."""

from abc import abstractmethod
from itertools import chain
from typing import Annotated, Any, ClassVar, Literal, Self

import geopandas as gpd
from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from geokit.errors import InputError, suggest
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import WGS84
from geokit.inputs.coordinates import parse_angle
from geokit.interference.monte_carlo import Sampling
from geokit.methods.keys import File, KeyProblem, Study, Table
from geokit.methods.terrain_table import TerrainTable
from geokit.propagation import P452, P525, P526, P1546
from geokit.propagation.model import HIGHEST_HEIGHT_M, LOWEST_HEIGHT_M
from geokit.propagation.p526.edges import EARTH_RADIUS_KM
from geokit.propagation.p1546.model import OPEN_ENVIRONMENTS

MOST_SAMPLES = 10_000_000
PRESCRIBED = "prescribed"
# The keys of [propagation] that each model heeds, besides its frequency.
MODEL_KEYS = {
    "P.452": (
        "time_percent",
        "time_basis",
        "polarization",
        "delta_n",
        "n0",
        "refractivity_maps",
        "pressure_hpa",
        "temperature_c",
        "summed_horizon_gain_dbi",
    ),
    "P.525": (),
    "P.526": ("effective_earth_radius_km",),
    "P.1546": (
        "time_percent",
        "location_percent",
        "environment",
        "receiver_clutter_m",
        "transmitter_clutter_m",
        "area_width_m",
        "sea",
        "curves",
    ),
}

Height = Annotated[float, Field(ge=LOWEST_HEIGHT_M, le=HIGHEST_HEIGHT_M)]
Level = Annotated[float, Field(ge=-400, le=200)]


def as_list(value: Any) -> Any:
    """Lets one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


class SiteTable(Table):
    name: str = "Site"
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    height_m: Height
    """The antenna's centre above the ground."""

    @field_validator("latitude", "longitude", mode="before")
    @classmethod
    def _spelt_angle(cls, angle: Any, info: ValidationInfo) -> Any:
        try:
            return parse_angle(angle, str(info.field_name)) if isinstance(angle, str) else angle
        except InputError as error:
            raise ValueError(f'is "{angle}", which {error}.') from None


class GridTable(Table):
    radius_km: float = Field(ge=0.01, le=LARGEST_RADIUS_KM)
    cell_m: float = Field(ge=1, le=100_000)
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)


class PropagationTable(Table):
    model: str = "P.452"
    frequency_ghz: float
    time_percent: float = 10
    time_basis: Literal["year", "worst-month"] = "year"
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    delta_n: float | None = None
    n0: float | None = None
    refractivity_maps: File | None = None
    """The ITU's maps, as a folder or a zip, in place of those registered with `geokit data`."""
    pressure_hpa: float = 1013
    temperature_c: float = 15
    summed_horizon_gain_dbi: float = 0

    # The models that a method's table accepts.
    MODELS: ClassVar[tuple[str, ...]] = ("P.452",)

    @field_validator("model")
    @classmethod
    def _known_model(cls, model: str) -> str:
        if model not in cls.MODELS:
            raise ValueError(f'is "{model}". {suggest(model, cls.MODELS)}')
        return model

    @property
    def edition(self) -> str:
        """The model as a result names it."""
        models: dict[str, Any] = {"P.452": P452, "P.525": P525, "P.526": P526, "P.1546": P1546}
        return str(models[self.model].edition) if self.model in models else self.model

    @property
    def on_terrain(self) -> bool:
        return self.model not in (PRESCRIBED, "P.525")

    @property
    def percent(self) -> float | None:
        """The time percentage, if the model has statistics of time."""
        return None if self.model in ("P.525", "P.526") else self.time_percent

    @property
    def period(self) -> str:
        return "an average year" if self.time_basis == "year" else "the worst month"

    @property
    def time(self) -> str:
        """The maps' time percentage in words."""
        return f"{self.time_percent:g} % of {self.period}"


class TwoWayPropagationTable(PropagationTable):
    """For a method that runs as its Recommendation prescribes, or on real terrain with P.452."""

    MODELS = (PRESCRIBED, "P.452")
    model: str = PRESCRIBED


class AnyModelTable(PropagationTable):
    """For a method that needs only losses, which any model gives."""

    MODELS = tuple(MODEL_KEYS)
    effective_earth_radius_km: float = EARTH_RADIUS_KM
    location_percent: float = 50
    environment: str = "rural"
    receiver_clutter_m: float | None = None
    transmitter_clutter_m: float | None = None
    area_width_m: float = 500
    sea: str = "cold"
    curves: File | None = None
    """The ITU's workbook for P.1546, in place of the one registered with `geokit data`."""

    @model_validator(mode="after")
    def _all_heeded(self) -> Self:
        for key, reason in self._unheeded().items():
            if key in self.model_fields_set and getattr(self, key) is not None:
                raise KeyProblem(key, f"has no effect {reason}. Remove it.")
        return self

    @model_serializer(mode="wrap")
    def _only_heeded(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A result's record of its study can then be run again."""
        unheeded = self._unheeded()
        return {key: value for key, value in dump(self).items() if key not in unheeded}

    def _unheeded(self) -> dict[str, str]:
        reasons = {}
        if self.location_percent == 50:
            reasons["area_width_m"] = "while location_percent is 50"
        if self.environment in OPEN_ENVIRONMENTS:
            reasons["receiver_clutter_m"] = f'while environment is "{self.environment}"'
        for key in chain(*MODEL_KEYS.values()):
            owners = [model for model, keys in MODEL_KEYS.items() if key in keys]
            if self.model not in owners:
                reasons[key] = f"with {self.model}: it is a key of {' and '.join(owners)}"
        return reasons


class MonteCarloTable(Table):
    batch_samples: int = Field(default=1000, ge=100, le=100_000)
    min_batches: int = Field(default=5, ge=2)
    max_batches: int = Field(default=50, ge=2)
    confidence_percent: float = Field(default=95, ge=50, le=99.99)

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.min_batches > self.max_batches:
            raise KeyProblem("min_batches", f"is above max_batches, which is {self.max_batches}.")
        if self.max_batches * self.batch_samples > MOST_SAMPLES:
            most = MOST_SAMPLES // self.batch_samples
            raise KeyProblem("max_batches", f"may be {most:,} at most: {MOST_SAMPLES:,} samples.")
        return self

    def sampling(self) -> Sampling:
        return Sampling(**self.model_dump())


class RegionStudy(Study):
    """A study of the cells around each of several stations. `grid.radius_km` is from each."""

    terrain: TerrainTable = TerrainTable()
    grid: GridTable
    propagation: PropagationTable


class TerrainStudy(Study):
    """A study of the paths between one site and the cells around it."""

    site: SiteTable
    terrain: TerrainTable = TerrainTable()
    grid: GridTable
    propagation: PropagationTable

    @abstractmethod
    def far_end(self) -> tuple[float, bool]:
        """The height of the antennas round the site, and whether the site transmits to them."""

    @field_validator("site", mode="before")
    @classmethod
    def _station_as_site(cls, site: Any) -> Any:
        if not isinstance(site, gpd.GeoDataFrame):
            return site
        if len(site) != 1 or site.crs is None or site.geom_type.iloc[0] != "Point":
            raise ValueError("must be a GeoDataFrame of one point, with a CRS.")
        point = site.to_crs(WGS84).geometry.iloc[0]
        columns = {key: site[key].iloc[0] for key in ("name", "height_m") if key in site}
        return {"latitude": point.y, "longitude": point.x, **columns}
