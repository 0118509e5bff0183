"""The section [propagation], which names a model of the registry and sets its keys."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from geokit.config.models.entry import Keys, ModelEntry
from geokit.config.models.p452 import EXTENDED_ENTRY
from geokit.config.models.registry import BUILT_IN, MODELS, PRESCRIBED, ModelKeys
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.validation import check_tables
from geokit.errors import InputError, suggest
from geokit.geo.plane import Plane
from geokit.propagation import Model
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.propagation import PERIODS, Propagation, retuned, settings_for_coverage

_DEFAULTS_THAT_MATTER = {
    "time_percent": "maps at {:g} % of the time",
    "polarization": "{} polarization",
    "pressure_hpa": "{:g} hPa",
    "temperature_c": "{:g} °C",
    "summed_horizon_gain_dbi": "{:g} dBi of antenna gain in troposcatter's coupling loss",
}


class _SharedKeys(Keys):
    """The keys of [propagation] that are not one model's own."""

    model: str = "P.452"
    """The [propagation model](models/README.md): P.452 for interference on terrain, P.1812 or ITM
    for coverage on terrain, P.1546 for point-to-area curves, P.526 for diffraction only, or P.525
    for free space."""
    frequency_ghz: float
    """The frequency of the path loss: 0.1 to 50 for P.452. [The other models](models/README.md)
    have their own ranges."""
    time_percent: float = 10
    """The time percentage p for which the path loss is not exceeded. A smaller percentage gives
    less loss. It is 0.001 to 50 for P.452, 1 to 50 for P.1546 and P.1812, and 0.1 to 99.9 for
    ITM."""
    compare: Annotated[list[str | dict[str, Any]], BeforeValidator(as_list)] | None = Field(
        default=None, max_length=6
    )
    """[Other models](models/README.md#comparing-models) that `geokit path` draws beside this one:
    each a name, or a table of `model` and its own keys. A run uses only `model`."""


class PropagationSection(ModelKeys, _SharedKeys, Section):
    """The [propagation model](models/README.md) and its settings. Keys that name no model are for
    P.452. A key of another model than the chosen one is refused.

    From Python, a model may stand for the section or for its key `model`.
    """

    # Whether the method has a loss of its own, and whether its stations bring their frequencies.
    HAS_PRESCRIBED: ClassVar[bool] = False
    HAS_FREQUENCY: ClassVar[bool] = True

    _in_hand: Model | None = PrivateAttr(default=None)
    _compared: dict[str, "PropagationSection"] = PrivateAttr(default_factory=dict)
    _is_comparing: bool = PrivateAttr(default=False)

    @classmethod
    def model_names(cls) -> tuple[str, ...]:
        return (PRESCRIBED, *MODELS) if cls.HAS_PRESCRIBED else tuple(MODELS)

    @field_validator("model")
    @classmethod
    def _known_model(cls, model: str) -> str:
        if model not in cls.model_names():
            raise ValueError(f'is "{model}". {suggest(model, cls.model_names())}')
        return model

    @model_validator(mode="after")
    def _all_heeded(self) -> Self:
        for key, reason in self._unheeded().items():
            if key in self.model_fields_set and getattr(self, key) is not None:
                raise KeyProblem(key, f"has no effect {reason}. Remove it.")
        return self

    @model_validator(mode="after")
    def _check_compared(self, info: ValidationInfo) -> Self:
        """Each takes those of this section's keys that it can use, and then its own."""
        self._compared, stated = {}, self.model_dump(exclude_unset=True, exclude={"compare"})
        for index, given in enumerate(self.compare or []):
            own, key = {"model": given} if isinstance(given, str) else given, f"compare.{index}"
            if (name := own.get("model")) not in tuple(MODELS):
                raise KeyProblem(key, f"names no model. {suggest(str(name), MODELS)}")
            if fixed := [each for each in ("compare", "frequency_ghz") if each in own]:
                raise KeyProblem(f"{key}.{fixed[0]}", "cannot be set for one model. Remove it.")
            covered = MODELS[name].kind.time_percents
            if covered and "time_percent" not in own:
                nearest = min(max(self.time_percent, covered[0]), covered[1])
                if nearest != self.time_percent:  # The label then states it.
                    own = own | {"time_percent": nearest}
            shared = stated | own
            idle = type(self).model_construct(**shared)._unheeded()
            shared = {each: value for each, value in shared.items() if each not in idle}
            settings = ", ".join(f"{each} = {own[each]}" for each in own if each != "model")
            label = f"{name} ({settings})" if settings else str(name)
            if label in (self.model, *self._compared):
                raise KeyProblem(key, f"is {label}, which the study has already. Remove it.")
            try:
                folder = (info.context or {}).get("folder", Path())
                self._compared[label] = check_tables(type(self), shared | own, folder)
            except InputError as error:
                raise KeyProblem(key, f"has a mistake: {error}") from None
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _take_model(cls, given: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        """A model in hand is used as it is. Its settings become keys, for the study's record."""
        stated = dict(given) if isinstance(given, Mapping) else {"model": given}
        model: Any = stated.get("model")
        if Model not in type(model).__mro__:
            return check(given)
        keys = _keys_of(model)
        if cls.HAS_FREQUENCY:
            keys["frequency_ghz"] = model.frequency_ghz
        if others := [key for key in stated if key not in ("model", "time_percent", "compare")]:
            raise KeyProblem(
                others[0], "cannot be set beside a model object. Set it in that object."
            )
        section = check(stated | keys)
        section._in_hand = model
        return section

    @model_serializer(mode="wrap")
    def _only_heeded(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A result's record of its study can then be run again."""
        unheeded = self._unheeded()
        return {key: value for key, value in dump(self).items() if key not in unheeded}

    @property
    def entry(self) -> ModelEntry:
        """A prescribed loss admits P.452's keys, so that one setting switches between the two."""
        if self.model not in (PRESCRIBED, "P.452"):
            return MODELS[self.model]
        return EXTENDED_ENTRY if self.extend_to_105_ghz else MODELS["P.452"]

    def comparing(self) -> Self:
        """For a single path: the same section, which now builds the models of `compare` too."""
        if not self.on_terrain and any(each.on_terrain for each in self._compared.values()):
            raise InputError(
                f"propagation.model is {self.model}, which reads no terrain for the others. "
                "Exchange it with one of those in propagation.compare."
            )
        section = self.model_copy()
        section._is_comparing = True
        return section

    @property
    def is_prescribed(self) -> bool:
        return self.model == PRESCRIBED

    @property
    def edition(self) -> str:
        """The model as a result names it."""
        return PRESCRIBED if self.is_prescribed else self.entry.kind.edition

    @property
    def on_terrain(self) -> bool:
        return not self.is_prescribed and "heights" in self.entry.kind.terrain_needs

    @property
    def percent(self) -> float | None:
        """The time percentage, if the model has statistics of time."""
        return None if self.entry.kind.time_percents is None else self.time_percent

    @property
    def period(self) -> str:
        if self.model not in BUILT_IN:
            return PERIODS[getattr(self.entry.kind, "time_basis", "year")]
        return PERIODS[self.time_basis]

    @property
    def time(self) -> str:
        """The maps' time percentage in words."""
        return f"{self.time_percent:g} % of {self.period}"

    def build(self, method: str, *, all_percents: bool = False) -> Propagation:
        """With `all_percents` the method samples every percentage, and has no map at one."""
        percent, told = self.percent, set(self.entry.key_names) - self.model_fields_set
        if all_percents and percent is not None:
            percent, told = 50.0, told - {"time_percent"}
        defaults = [
            words.format(getattr(self, key))
            for key, words in _DEFAULTS_THAT_MATTER.items()
            if key in told
        ]

        used = {key: getattr(self, key) for key in self.entry.key_names}
        kinder = [] if method == "loss" else settings_for_coverage(used)

        # A list may have thousands of stations, and a model may read a file as it is made.
        made: dict[float, tuple[Model, Provenance]] = {}

        def make(frequency_ghz: float, site: Plane, provenance: Provenance) -> Model:
            if self._in_hand is None and not self.entry.depends_on_site:
                if frequency_ghz not in made:
                    record = Provenance()
                    made[frequency_ghz] = (
                        self.entry.build(self, frequency_ghz, site, record),
                        record,
                    )
                model, record = made[frequency_ghz]
                provenance.files += record.files
            elif self._in_hand is None:
                model = self.entry.build(self, frequency_ghz, site, provenance)
            else:
                model = retuned(self._in_hand, frequency_ghz, site, provenance)
            if defaults:
                words = f"By default: {', '.join(defaults)}."
                provenance.assume(Notice("propagation-defaults", words))
            provenance.warnings += kinder
            return model

        compared = self._compared if self._is_comparing else {}
        is_polarized = not self.is_prescribed and "polarization" in self.entry.key_names
        return Propagation(
            name=method if self.is_prescribed else self.model,
            kind=None if self.is_prescribed else self.entry.kind,
            make=make,
            frequency_ghz=self.frequency_ghz,
            percent=percent,
            period=self.period,
            polarization=self.polarization if is_polarized else None,
            compared={name: each.build(method) for name, each in compared.items()},
        )

    def _unheeded(self) -> dict[str, str]:
        entry = self.entry
        reasons = entry.idle_keys(self) if entry.idle_keys else {}
        for key in ("time_percent", *ModelKeys.model_fields):
            if key not in entry.key_names:
                owners = [name for name, other in MODELS.items() if key in other.key_names]
                reasons[key] = f"with {self.model}: it is a key of {' and '.join(owners)}"
        return reasons


class TwoWayPropagationSection(PropagationSection):
    """The path loss of a method that runs as its Recommendation prescribes, or by any
    [model](models/README.md)."""

    HAS_PRESCRIBED = True
    model: str = PRESCRIBED
    """The propagation model: `"prescribed"` for the Recommendation's own formula, or a model such
    as P.452 on real terrain."""


class StationsPropagationSection(PropagationSection):
    """The [propagation model](models/README.md). `time_percent` applies to the maps, and to the
    victims' long-term criteria."""

    HAS_FREQUENCY = False

    frequency_ghz: Any = None
    """Leave the frequency out: each station has its own."""

    @field_validator("frequency_ghz")
    @classmethod
    def _from_the_stations(cls, _: Any) -> None:
        raise ValueError("comes from each station. Where a list has none, set it in its defaults.")


def _keys_of(model: Model) -> dict[str, Any]:
    """Its name, and those of its settings that a study can state."""
    entries = [*MODELS.items(), ("P.452", EXTENDED_ENTRY)]
    name = next((name for name, entry in entries if entry.kind is type(model)), None)
    if name is None:
        raise KeyProblem(
            "model",
            f"is a {type(model).__name__}, which has no name for the result to record. Give it "
            "one with geokit.register_model.",
        )
    if name not in BUILT_IN and not _has_default_settings(model):
        raise KeyProblem(
            "model",
            "has settings of its own, which a result cannot record. Make them the defaults of a "
            "class, and register that.",
        )
    entry = MODELS[name]
    idle = entry.idle_keys(model) if entry.idle_keys else {}
    settings = {
        key: getattr(model, key, None) for key in entry.keys.model_fields if key not in idle
    }
    plain = {key: each for key, each in settings.items() if isinstance(each, str | int | float)}
    return {"model": name, **plain}


def _has_default_settings(model: Any) -> bool:
    try:
        return bool(vars(model) == vars(type(model)(frequency_ghz=model.frequency_ghz)))
    except (TypeError, ValueError):  # It needs more arguments, or holds arrays.
        return False
