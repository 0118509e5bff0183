"""Antenna patterns, all called alike."""

from geokit.antennas.cuts import Planar
from geokit.antennas.dishes import F1245, RA1631, S1428
from geokit.antennas.pattern import Isotropic, Pattern, Tabulated
from geokit.antennas.sectors import F1336Sector

__all__ = ["F1245", "RA1631", "S1428", "F1336Sector", "Isotropic", "Pattern", "Planar", "Tabulated"]
