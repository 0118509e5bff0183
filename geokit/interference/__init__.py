"""The link budget, protection criteria, Monte Carlo and the zone search."""

from geokit.interference.budget import power_sum
from geokit.interference.itu.ra769 import Threshold, ra769_threshold

__all__ = ["Threshold", "power_sum", "ra769_threshold"]
