"""The study tables that all methods on terrain share."""

from abc import abstractmethod
from itertools import chain
from typing import Annotated, Any, ClassVar, Literal, Self

import geopandas as gpd
from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from geokit.errors import InputError, suggest
from geokit.geo.grid import LARGEST_RADIUS_KM, Grid
from geokit.geo.plane import WGS84
from geokit.inputs.coordinates import parse_angle
from geokit.interference.monte_carlo import Sampling
from geokit.methods.keys import File, KeyProblem, Study, Table, one_of, written
from geokit.methods.terrain_table import TerrainTable
from geokit.propagation import P452, P525, P526, P1546
from geokit.propagation.model import HIGHEST_HEIGHT_M, LOWEST_HEIGHT_M
from geokit.propagation.p526.edges import EARTH_RADIUS_KM
from geokit.propagation.p1546.model import ENVIRONMENTS, OPEN_ENVIRONMENTS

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


@written("number", "text")
def _spelt_angle(angle: Any, info: ValidationInfo) -> Any:
    try:
        return parse_angle(angle, str(info.field_name)) if isinstance(angle, str) else angle
    except InputError as error:
        raise ValueError(f'is "{angle}", which {error}.') from None


Latitude = Annotated[float, Field(ge=-90, le=90), BeforeValidator(_spelt_angle)]
Longitude = Annotated[float, Field(ge=-180, le=180), BeforeValidator(_spelt_angle)]


class SiteTable(Table):
    """The station in the middle of the map. From Python, a GeoDataFrame of one point will do."""

    name: str = "Site"
    """Shown on the maps."""
    latitude: Latitude
    """Degrees north on WGS 84, or text such as `"53 14 1.2 N"`."""
    longitude: Longitude
    """Degrees east, so west is negative; or text such as `"2 18 9 W"`."""
    height_m: Height
    """The antenna's centre above the ground."""


class GridTable(Table):
    """The map is a disc round the site or, for a list, round each station."""

    radius_km: float = Field(ge=0.01, le=LARGEST_RADIUS_KM)
    """The disc's radius."""
    cell_m: float = Field(ge=1, le=100_000)
    """The side of a cell."""
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    """Any projected CRS, such as `"EPSG:32632"`. By default, azimuthal equidistant on the site."""
    cell_value: Literal["centre", "worst"] = "centre"
    """A cell has the value at its centre, or [the worst within it](zones.md), at the terrain's
    resolution. Use `"worst"` for a zone that goes into a licence. It takes longer."""

    def around(self, latitude: float, longitude: float) -> Grid:
        size = self.model_dump(include={"radius_km", "cell_m", "crs"})
        return Grid(latitude=latitude, longitude=longitude, **size)


class PropagationTable(Table):
    """How the loss along each path is found. Keys that name no model are for P.452."""

    model: str = "P.452"
    """ITU-R P.452-18, in clear air."""
    frequency_ghz: float
    """For P.452, 0.1 to 50. [The other models](methods/loss.md) have their own ranges."""
    time_percent: float = 10
    """The maps show the loss not exceeded for this share of the time, p. Less time means less loss.
    0.001 to 50; for P.1546, 1 to 50."""
    time_basis: Literal["year", "worst-month"] = "year"
    """What `time_percent` is a share of. For the worst month it starts at 0.012."""
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    """It affects diffraction only."""
    delta_n: float | None = None
    """ΔN, the lapse of refractivity, as a positive number. By default from [the ITU's
    maps](inputs.md#refractivity); without them 45, with a warning."""
    n0: float | None = None
    """N₀, the refractivity at sea level. By default from the same maps; without them 325."""
    refractivity_maps: File | None = None
    """The ITU's maps, as a folder or a zip, in place of those registered with `geokit data`."""
    pressure_hpa: float = 1013
    """Of the dry air."""
    temperature_c: float = 15
    """Of the air."""
    summed_horizon_gain_dbi: float = 0
    """Both antennas' gains along the path, added. Used only in troposcatter's coupling loss."""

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
    """The Recommendation's own formula, or P.452 on real terrain."""


class AnyModelTable(PropagationTable):
    """For a method that takes any [model](methods/loss.md). A key of another model is refused."""

    MODELS = tuple(MODEL_KEYS)
    model: str = "P.452"
    """Interference on terrain; free space; diffraction alone; or point-to-area curves."""
    effective_earth_radius_km: float = EARTH_RADIUS_KM
    """P.526: with refraction."""
    location_percent: float = 50
    """P.1546: 1 to 99. The loss is lower at this share of the places round each cell on land."""
    environment: Annotated[str, one_of(ENVIRONMENTS)] = "rural"
    """P.1546: the surroundings of the receiver."""
    receiver_clutter_m: float | None = None
    """P.1546: the height of suburban, urban or dense urban clutter; by default 10, 15 or 20."""
    transmitter_clutter_m: float | None = None
    """P.1546: the height of any clutter round the transmitter."""
    area_width_m: float = 500
    """P.1546: the side of the square of those places, if `location_percent` is not 50."""
    sea: Literal["cold", "warm"] = "cold"
    """P.1546: the Mediterranean is warm. They differ under 50 % of the time."""
    curves: File | None = None
    """P.1546: the ITU's workbook, or a folder or zip that holds it, in place of [the registered
    copy](inputs.md#p1546-curves)."""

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
    """Batches of draws are added until the verdict is sure, or `max_batches` are done."""

    batch_samples: int = Field(default=1000, ge=100, le=100_000)
    """The draws in one batch."""
    min_batches: int = Field(default=5, ge=2)
    """No verdict comes sooner."""
    max_batches: int = Field(default=50, ge=2)
    """A case still undecided then is reported as such. All batches may hold 10 million draws."""
    confidence_percent: float = Field(default=95, ge=50, le=99.99)
    """How sure a verdict must be."""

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
