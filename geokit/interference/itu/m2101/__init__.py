"""One IMT base station (BS) and its user equipment (UE), after Recommendation ITU-R M.2101-0.

A direction is an azimuth from the panel's own and a true elevation. Powers are in dBm over the
channel, before load, TDD and clutter. Records are frozen: vary one with `dataclasses.replace`.

`geokit.inputs.itu.imt_presets.imt_preset(name, **overrides)` gives an `ImtPreset`. A value that
it lacks is None, `require(key)` refuses that by name, and `sources[key]` says where a value is
from. Its `panel()`, `base_station()` and `uplink(frequency_ghz)` make the records below.

`geokit.antennas.panels.Panel(antenna, cell, height_m, downtilt_deg, steering)` has the gains, for
an `M2101` array or a fixed pattern, a `geokit.antennas.cells.Cell` and a `SteeringRange`:

- `draw_gain_dbi(rng, azimuth, elevation, beams=K)` draws once for each direction.
- `mean_gain_dbi`, `percentile_gain_dbi(..., percent=)` and `envelope_gain_dbi` are tabulated.
  `mean_pattern()`, `percentile_pattern(percent)` and `envelope_pattern()` give them as patterns.
- `sector_gains(azimuth, elevation, height_m=, downtilt_deg=)` gives `SectorGains` for many sectors:
  `mean_dbi`, `highest_dbi`, `percentile_dbi(percent)` and `draw(rng, sectors, beams=K)`.
- `with_correlation(0, normalised=True)` is the panel for an unwanted emission given as a TRP.

`BaseStation(panel, power_dbm)` adds the power: an e.i.r.p. is `power_dbm` plus a gain.

`Uplink` is one UE under power control: `draw(rng, azimuth, elevation)` gives its `power_dbm` and
`eirp_dbm`, and `mean(azimuth, elevation)` gives their means in watts. See `UplinkEmission` for
unwanted emissions.
"""

from geokit.interference.itu.m2101.base_station import BaseStation, array_power_dbm
from geokit.interference.itu.m2101.uplink import (
    PowerControl,
    Uplink,
    UplinkEmission,
    resource_blocks,
)

__all__ = [
    "BaseStation",
    "PowerControl",
    "Uplink",
    "UplinkEmission",
    "array_power_dbm",
    "resource_blocks",
]
