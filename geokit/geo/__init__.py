"""The grid, stations, building blocks and shapes on the ellipsoid."""

from geokit.geo.grid import Grid
from geokit.geo.stations import make_stations

__all__ = ["Grid", "make_stations"]
