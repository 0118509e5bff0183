"""The one list of the propagation models that a study can name."""

from collections.abc import Callable

from geokit.config.models.entry import ModelEntry
from geokit.config.models.itm import ITM_ENTRY, ITMKeys
from geokit.config.models.p452 import P452_ENTRY, P452Keys
from geokit.config.models.p526 import P526_ENTRY, P526Keys
from geokit.config.models.p1546 import P1546_ENTRY, P1546Keys
from geokit.config.models.p1812 import P1812_ENTRY, P1812Keys
from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.propagation import P525, Model
from geokit.propagation.model import require_model
from geokit.result.provenance import Provenance
from geokit.scenario.propagation import retuned

PRESCRIBED = "prescribed"
MODELS = {
    "P.452": P452_ENTRY,
    "P.525": ModelEntry(P525),
    "P.526": P526_ENTRY,
    "P.1546": P1546_ENTRY,
    "P.1812": P1812_ENTRY,
    "ITM": ITM_ENTRY,
}
BUILT_IN = {PRESCRIBED, *MODELS}


class ModelKeys(ITMKeys, P1812Keys, P1546Keys, P526Keys, P452Keys):
    """The keys of all built-in models. The reference lists them from the last base to the first."""


def register_model(name: str, model: type[Model]) -> None:
    """Let any study in this process name a model of your own as `propagation.model`.

    Args:
        name: Any but those of geokit's own models.
        model: A class under `geokit.propagation.Model`, which is called with `frequency_ghz`.
    """
    if name in BUILT_IN:
        raise InputError(f'"{name}" is one of geokit\'s own models. Choose another name.')
    require_model(model)

    def make(_: object, frequency_ghz: float, site: Plane, provenance: Provenance) -> Model:
        kind: Callable[..., Model] = model
        return retuned(kind(frequency_ghz=frequency_ghz), frequency_ghz, site, provenance)

    MODELS[name] = ModelEntry(model, make=make)
