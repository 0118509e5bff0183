"""Constellations, all called alike, and what a station sees of them."""

from geokit.orbits.constellation import Constellation, Geostationary, State
from geokit.orbits.earth import WGS84_EARTH, Earth, Place, Sight
from geokit.orbits.element_sets import ElementSets
from geokit.orbits.kepler import Keplerian, walker
from geokit.orbits.shells import Shells

__all__ = [
    "WGS84_EARTH",
    "Constellation",
    "Earth",
    "ElementSets",
    "Geostationary",
    "Keplerian",
    "Place",
    "Shells",
    "Sight",
    "State",
    "walker",
]
