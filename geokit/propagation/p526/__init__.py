"""Recommendation ITU-R P.526-10: diffraction. Every loss here is in excess of free space."""

from geokit.propagation.p526.edges import knife_edge_loss_db
from geokit.propagation.p526.smooth_earth import smooth_earth_first_term_db

__all__ = ["knife_edge_loss_db", "smooth_earth_first_term_db"]
