"""Station lists, areas, antennas and tables, read as people save them."""

from geokit.inputs.antennas import Antenna, make_antenna
from geokit.inputs.element_sets import read_element_sets
from geokit.inputs.features import read_area
from geokit.inputs.p1546_curves import read_p1546_curves
from geokit.inputs.stations import StationList, inspect_stations, read_stations

__all__ = [
    "Antenna",
    "StationList",
    "inspect_stations",
    "make_antenna",
    "read_area",
    "read_element_sets",
    "read_p1546_curves",
    "read_stations",
]
