"""Propagation models: arrays in, arrays out."""

from geokit.propagation.maps import loss_map
from geokit.propagation.p452.model import P452
from geokit.propagation.p452.single import PathLoss, path_loss
from geokit.propagation.p676 import gas_attenuation_db_per_km

__all__ = ["P452", "PathLoss", "gas_attenuation_db_per_km", "loss_map", "path_loss"]
