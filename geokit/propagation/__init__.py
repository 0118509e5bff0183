"""Propagation models: arrays in, arrays out.

The modules `p525`, `p526`, `p838`, `p1546`, `p2108` and `p2109` hold the parts of those
Recommendations.
"""

from geokit.propagation.itm.model import ITM
from geokit.propagation.maps import loss_map
from geokit.propagation.model import Model
from geokit.propagation.p452.extended import ExtendedP452
from geokit.propagation.p452.model import P452
from geokit.propagation.p452.single import PathLoss, path_loss
from geokit.propagation.p525 import P525
from geokit.propagation.p526.model import P526
from geokit.propagation.p676 import gas_attenuation_db_per_km
from geokit.propagation.p1546.model import P1546
from geokit.propagation.p1812.model import P1812
from geokit.propagation.places import loss_to_places

__all__ = [
    "ITM",
    "P452",
    "P525",
    "P526",
    "P1546",
    "P1812",
    "ExtendedP452",
    "Model",
    "PathLoss",
    "gas_attenuation_db_per_km",
    "loss_map",
    "loss_to_places",
    "path_loss",
]
