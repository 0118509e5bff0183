"""Recommendation ITU-R P.526-10: diffraction. Its functions give loss in excess of free space."""

from geokit.propagation.p526.cascades import cascaded_cylinders_loss_db, cascaded_edges_loss_db
from geokit.propagation.p526.edges import (
    aperture_field,
    edge_parameter,
    finite_screen_loss_db,
    fresnel_radius_m,
    knife_edge_loss_db,
    obstacle_radius_m,
    penumbra_width_m,
    rounded_obstacle_loss_db,
    smoothness_limit_m,
    two_edges_loss_db,
)
from geokit.propagation.p526.smooth_earth import smooth_earth_first_term_db, smooth_earth_loss_db
from geokit.propagation.p526.wedge import wedge_loss_db

__all__ = [
    "aperture_field",
    "cascaded_cylinders_loss_db",
    "cascaded_edges_loss_db",
    "edge_parameter",
    "finite_screen_loss_db",
    "fresnel_radius_m",
    "knife_edge_loss_db",
    "obstacle_radius_m",
    "penumbra_width_m",
    "rounded_obstacle_loss_db",
    "smooth_earth_first_term_db",
    "smooth_earth_loss_db",
    "smoothness_limit_m",
    "two_edges_loss_db",
    "wedge_loss_db",
]
