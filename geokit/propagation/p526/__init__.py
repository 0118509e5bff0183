"""Recommendation ITU-R P.526-10: diffraction. Its functions give loss in excess of free space."""

from geokit.propagation.p526.cascades import cascaded_edges_loss_db
from geokit.propagation.p526.edges import edge_parameter, fresnel_radius_m, knife_edge_loss_db
from geokit.propagation.p526.smooth_earth import smooth_earth_loss_db

__all__ = [
    "cascaded_edges_loss_db",
    "edge_parameter",
    "fresnel_radius_m",
    "knife_edge_loss_db",
    "smooth_earth_loss_db",
]
