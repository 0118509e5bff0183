"""The section [propagation]."""

from itertools import chain
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from geokit.config.files import File
from geokit.config.section import KeyProblem, Section, one_of
from geokit.errors import suggest
from geokit.propagation import P452, P525, P526, P1546
from geokit.propagation.p526.edges import EARTH_RADIUS_KM
from geokit.propagation.p1546.model import ENVIRONMENTS, OPEN_ENVIRONMENTS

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


class PropagationSection(Section):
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


class TwoWayPropagationSection(PropagationSection):
    """For a method that runs as its Recommendation prescribes, or on real terrain with P.452."""

    MODELS = (PRESCRIBED, "P.452")
    model: str = PRESCRIBED
    """The Recommendation's own formula, or P.452 on real terrain."""


class AnyModelSection(PropagationSection):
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
