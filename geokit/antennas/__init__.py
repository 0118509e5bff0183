"""Antenna patterns, all called alike."""

from geokit.antennas.beam_forming import M2101
from geokit.antennas.cuts import Planar
from geokit.antennas.dishes import BO1443, RA1631, S1428
from geokit.antennas.earth_stations import S465, S580, SA509
from geokit.antennas.links import F699, F1245
from geokit.antennas.pattern import Isotropic, Pattern, Tabulated
from geokit.antennas.radars import M1652Device, M1652Radar
from geokit.antennas.sectors import F1336Omni, F1336Sector

__all__ = [
    "BO1443",
    "F699",
    "F1245",
    "M2101",
    "RA1631",
    "S465",
    "S580",
    "S1428",
    "SA509",
    "F1336Omni",
    "F1336Sector",
    "Isotropic",
    "M1652Device",
    "M1652Radar",
    "Pattern",
    "Planar",
    "Tabulated",
]
