"""The Irregular Terrain Model (Longley-Rice), point to point, as NTIA's version 1.4 computes it.

A loss is found in three steps, whose records `records` describes:

1. terrain to PATH, by `profile` for one path or by `sweep` for every point along a ray;
2. PATH to the reference attenuation, by `attenuation`, from `diffraction`, `line_of_sight` and
   `scatter`;
3. that to the loss at any percentages, cheaply, by `variability`.

Lengths are in metres, the frequency in MHz and angles in radians. The constants are NTIA's, even
where one is plainly a rounded π or c, since agreement with its software is what defines the model.
"""

from geokit.propagation.itm.cautions import Caution
from geokit.propagation.itm.model import ITM
from geokit.propagation.itm.single import ITMPath

__all__ = ["ITM", "Caution", "ITMPath"]
