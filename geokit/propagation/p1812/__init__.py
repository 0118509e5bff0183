"""Recommendation ITU-R P.1812-8, as its differences from P.452-18.

| Subject | P.1812-8 | Where |
|---|---|---|
| Clutter | It stands at every point between the antennas, (1d) | `model.clutter_free_km` |
| Gases | None, in (8), (44) or (46) | `model._own_radio` |
| Troposcatter | Two other constants and no coupling loss, (44) | the same |
| F_j | From the angular distance, (57) | the same, and `p452.terms` |
| Locations, buildings and the floor | (64) to (69) | `locations` |

The terrain's analysis, diffraction, ducting and the blend are those of `p452.clear_air`.
"""
