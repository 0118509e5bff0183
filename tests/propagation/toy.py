"""A user's own model, with nothing but a function of one profile."""

import math
from contextlib import contextmanager
from dataclasses import dataclass

from geokit.config.models.registry import MODELS, register_model
from geokit.propagation import Model


@dataclass(frozen=True, kw_only=True)
class Toy(Model):
    """Plane earth: 40 log d − 20 log(h₁ h₂), in metres."""

    frequency_ghz: float

    edition = "Toy 1"

    def path_losses_db(
        self, profile, *, transmitter_height_m, receiver_height_m, time_percent=None
    ):
        distance_m = 1000 * profile.distance_km[-1]
        heights_m2 = transmitter_height_m * receiver_height_m
        return {"loss_db": 40 * math.log10(distance_m) - 20 * math.log10(heights_m2)}


@contextmanager
def registered(model):
    """Gives the name by which a study can choose the model meanwhile."""
    register_model(model.__name__, model)
    try:
        yield model.__name__
    finally:
        del MODELS[model.__name__]
