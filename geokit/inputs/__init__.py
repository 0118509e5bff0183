"""Station lists, areas, antennas and tables, read as people save them."""

from geokit.inputs.antennas.fitting import Antenna, make_antenna
from geokit.inputs.features.shapes import read_area
from geokit.inputs.itu.p1546_curves import read_p1546_curves
from geokit.inputs.orbits.element_sets import read_element_sets
from geokit.inputs.stations.station_list import StationList, inspect_stations, read_stations
from geokit.inputs.tables.sources import ColumnSource

__all__ = [
    "Antenna",
    "ColumnSource",
    "StationList",
    "inspect_stations",
    "make_antenna",
    "read_area",
    "read_element_sets",
    "read_p1546_curves",
    "read_stations",
]
