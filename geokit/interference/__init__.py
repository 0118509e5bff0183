"""The link budget, protection criteria, Monte Carlo and the zone search."""

from geokit.interference.budget import power_sum, received_level
from geokit.interference.ra769 import Threshold, ra769_threshold
from geokit.interference.telescope import mean_gain_dbi

__all__ = ["Threshold", "mean_gain_dbi", "power_sum", "ra769_threshold", "received_level"]
