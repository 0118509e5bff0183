"""Recommendation ITU-R P.1546-6: field strength from 30 MHz to 4 GHz, by the ITU's curves.

Equation numbers are those of its Annex 5. The climatic adjustment of Annex 7 is not included.
"""

from geokit.propagation.p1546.curves import Curves
from geokit.propagation.p1546.model import Field
from geokit.propagation.p1546.paths import Paths

__all__ = ["Curves", "Field", "Paths"]
