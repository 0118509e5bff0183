"""What the registry holds of a propagation model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict

from geokit.geo.plane import Plane
from geokit.propagation import Model
from geokit.result.provenance import Provenance


class Keys(BaseModel):
    """Keys of [propagation]. The string under each is what the reference and editors show."""

    model_config = ConfigDict(defer_build=True)

    def values_of(self, keys: type["Keys"], *excluded: str) -> dict[str, Any]:
        return {key: getattr(self, key) for key in keys.model_fields if key not in excluded}


@dataclass(frozen=True)
class ModelEntry:
    """A model that a study can name. Its ranges, needs and assumptions are those of its class.

    Attributes:
        keys: Those that it uses, besides the frequency and the time percentage.
        make: From those keys, a frequency in GHz and a site. It enters what it reads in the
            provenance. Left out, the keys are the class's own arguments.
        idle_keys: Of those keys, the ones that the others make useless, each with the reason.
        clutter_remedy: What to do in place of `terrain.clutter`, if it takes none.
        depends_on_site: If false, one model at each frequency serves all the stations of a study.
    """

    kind: type[Model]
    keys: type[Keys] = Keys
    make: Callable[[Any, float, Plane, Provenance], Model] | None = None
    idle_keys: Callable[[Any], dict[str, str]] | None = None
    clutter_remedy: str = "Remove it."
    depends_on_site: bool = True

    @property
    def key_names(self) -> list[str]:
        names = list(self.keys.model_fields)
        return names if self.kind.time_percents is None else ["time_percent", *names]

    def build(self, keys: Keys, frequency_ghz: float, site: Plane, provenance: Provenance) -> Model:
        if self.make:
            return self.make(keys, frequency_ghz, site, provenance)
        kind: Callable[..., Model] = self.kind
        return kind(frequency_ghz=frequency_ghz, **keys.values_of(self.keys))
