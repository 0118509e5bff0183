"""A scenario's propagation model, which each site makes for its own frequency and place."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, is_dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.propagation import ITM, Model
from geokit.propagation.model import refuse_percent, require_model
from geokit.propagation.p452.clear_air import ClearAir
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.refractivity import (
    DEFAULT_REFRACTIVITY,
    ITM_REFRACTIVITY,
    default_refractivity_warning,
    find_refractivity,
)

# From a frequency in GHz and a site. It enters what it reads and assumes in the provenance.
MakeModel: TypeAlias = Callable[[float, Plane, Provenance], Model]
DEFAULT_TIME_PERCENT = 10.0
PERIODS = {"year": "an average year", "worst-month": "the worst month"}


@dataclass(frozen=True, kw_only=True)
class Propagation:
    """A kind of model, the way to make one, and the time percentage of the maps.

    Attributes:
        name: As messages call it, such as "P.452".
        kind: None where the loss is the one that a method's Recommendation prescribes. `name` is
            then the method's, which works that loss out itself.
        frequency_ghz: None if each station has its own.
        percent: None if the model has no statistics of time.
        polarization: That of the paths, if the model has one.
        compared: Other models for a single path, by their names in its figure.
    """

    name: str
    kind: type[Model] | None
    make: MakeModel
    frequency_ghz: float | None
    percent: float | None
    period: str = PERIODS["year"]
    polarization: str | None = None
    compared: dict[str, "Propagation"] = field(default_factory=dict)

    @classmethod
    def of(cls, model: Model, time_percent: float | None) -> "Propagation":
        """From a model in hand, which need not be in the registry."""
        kind = type(model)
        require_model(kind)
        if not hasattr(model, "frequency_ghz"):
            raise InputError(f"{kind.__name__} needs an attribute frequency_ghz.")
        if kind.time_percents is None:
            refuse_percent(kind.edition, time_percent)
        elif time_percent is None:
            time_percent = DEFAULT_TIME_PERCENT
        return cls(
            name=kind.edition,
            kind=kind,
            make=partial(retuned, model),
            frequency_ghz=None,
            percent=time_percent,
            period=PERIODS[getattr(model, "time_basis", "year")],
            polarization=getattr(model, "polarization", None),
        )

    @property
    def edition(self) -> str:
        return self.kind.edition if self.kind else "prescribed"

    @property
    def on_terrain(self) -> bool:
        return self.needs("heights")

    @property
    def time(self) -> str:
        """The maps' time percentage in words."""
        return f"{self.percent:g} % of {self.period}"

    @property
    def rarest_percent(self) -> float:
        """Of the period: the least that a simulation draws, which is 0.001 % of a year."""
        # A month is a twelfth of a year.
        return 0.012 if self.period == PERIODS["worst-month"] else 0.001

    def needs(self, part_of_terrain: str) -> bool:
        """Whether the model uses a profile's "heights", "zones" or "clutter"."""
        return self.kind is not None and part_of_terrain in self.kind.terrain_needs


def settings_for_coverage(settings: Mapping[str, Any]) -> list[Notice]:
    """Of a model's settings, those that are cautious for coverage and the opposite for
    interference. No result with such a warning is a pass."""
    percents = "time_percent", "location_percent", "situation_percent"
    keys = [key for key in percents if (settings.get(key) or 0) > 50]
    if settings.get("building_entry_loss_db"):
        keys.append("building_entry_loss_db")
    return [
        Notice(
            "setting-for-coverage",
            f"With propagation.{key} = {settings[key]:g}, half or more of the real paths have less "
            "loss than is calculated, which understates interference.",
            "In a study of interference, use percentages of 50 or less, and leave out "
            "propagation.building_entry_loss_db. A listed station can have its own "
            "shielding_loss_db.",
        )
        for key in keys
    ]


def retuned(model: Model, frequency_ghz: float, site: Plane, provenance: Provenance) -> Model:
    """A model in hand, with all its settings, at a station's own frequency."""
    if isinstance(model, ClearAir):
        given = {"delta_n": model.delta_n, "n0": model.n0}
        find_refractivity(site, provenance, delta_n=model.delta_n, n0=model.n0)
        if given == DEFAULT_REFRACTIVITY:  # An object does not show whether they were meant.
            provenance.warn(default_refractivity_warning(list(given)))
    if isinstance(model, ITM):
        find_refractivity(site, provenance, n0=model.n0, defaults=ITM_REFRACTIVITY)
        if model.n0 == ITM_REFRACTIVITY["n0"]:
            provenance.warn(default_refractivity_warning(["n0"], ITM_REFRACTIVITY))
    if model.frequency_ghz == frequency_ghz:
        return model
    if not is_dataclass(model):
        raise InputError(
            f"The model is for {model.frequency_ghz:g} GHz, and a station is at {frequency_ghz:g} "
            "GHz. Make the model a dataclass, so that it can be copied for each frequency."
        )
    provenance.assume(
        Notice("model-retuned", "The model is used at each station's frequency, not at its own.")
    )
    copyable: Any = model
    return replace(copyable, frequency_ghz=frequency_ghz)
