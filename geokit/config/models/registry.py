"""The one list of the propagation models that a study can name."""

from geokit.config.models.entry import ModelEntry
from geokit.config.models.p452 import P452_ENTRY, P452Keys
from geokit.config.models.p526 import P526_ENTRY, P526Keys
from geokit.config.models.p1546 import P1546_ENTRY, P1546Keys
from geokit.errors import InputError
from geokit.propagation import P525, Model

PRESCRIBED = "prescribed"
MODELS = {
    "P.452": P452_ENTRY,
    "P.525": ModelEntry(P525),
    "P.526": P526_ENTRY,
    "P.1546": P1546_ENTRY,
}
_RESERVED = {PRESCRIBED, *MODELS}


class ModelKeys(P1546Keys, P526Keys, P452Keys):
    """The keys of all those models. The reference lists them from the last base to the first."""


def register_model(name: str, model: type[Model]) -> None:
    """Let any study in this process name a model of your own as `propagation.model`.

    Args:
        name: Any but those of geokit's own models.
        model: A class under `geokit.propagation.Model`, which is called with `frequency_ghz`.
    """
    if name in _RESERVED:
        raise InputError(f'"{name}" is one of geokit\'s own models. Choose another name.')
    if not (isinstance(model, type) and Model in model.__mro__ and hasattr(model, "edition")):
        raise InputError(
            f"{model!r} is no model. Give a class under geokit.propagation.Model, with an edition."
        )
    MODELS[name] = ModelEntry(model)
