"""The gain towards the horizon of a dish that tracks its satellites through every azimuth."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.interference.itu import s1340_s1341 as feeder_links
from geokit.methods.feeder_links.config import FeederLinkStationSection
from geokit.methods.feeder_links.skyline import Skyline
from geokit.result import Notice
from geokit.result.provenance import Provenance


@dataclass(frozen=True, kw_only=True)
class Tracking:
    """A dish's lowest elevation and highest gains, at each azimuth.

    Attributes:
        gain_dbi: Towards the terrain's horizon or the horizontal, whichever has more.
    """

    lowest_deg: Floats
    horizontal_gain_dbi: Floats
    gain_dbi: Floats


def track(
    dish: FeederLinkStationSection, skyline: Skyline | None, provenance: Provenance
) -> Tracking:
    assert dish.min_elevation_deg is not None
    azimuth_deg, lowest_deg = dish.azimuths_deg, dish.at_azimuths(dish.min_elevation_deg)
    if skyline and dish.min_clearance_deg is not None:
        lowest_deg = np.clip(skyline.elevation_deg + dish.min_clearance_deg, lowest_deg, 90)
        provenance.settings["Clearance"] = f"{dish.min_clearance_deg:g}° above the horizon"
    provenance.assume(
        Notice(
            "earth-station-tracks-all-azimuths",
            "The dish tracks through every azimuth, down to its lowest elevation there. Each "
            "direction has the highest gain that any such pointing gives it.",
        )
    )
    if lowest_deg.min() < feeder_links.LOWEST_ELEVATION_DEG:
        provenance.warn(
            Notice(
                "earth-station-elevation-low",
                f"The dish points as low as {lowest_deg.min():.3g}°. S.1341 recommends 5° or more.",
            )
        )
    pattern = dish.pattern(provenance)
    gain_dbi = horizontal_dbi = feeder_links.horizon_gain_dbi(pattern, azimuth_deg, lowest_deg)
    if skyline:
        horizon_deg = skyline.elevation_deg
        towards_dbi = feeder_links.horizon_gain_dbi(pattern, azimuth_deg, lowest_deg, horizon_deg)
        gain_dbi = np.maximum(horizontal_dbi, towards_dbi)
        if dish.antenna is None and towards_dbi.max() >= pattern.peak_gain_dbi:
            raise InputError(
                f"At an azimuth of {azimuth_deg[towards_dbi.argmax()]:g}°, the dish points within "
                "1° of the terrain's horizon, and the default side lobes do not describe its main "
                "beam. Give earth_station.antenna, or raise earth_station.min_clearance_deg."
            )
        if (horizon_deg >= lowest_deg).any():
            worst = np.argmax(horizon_deg - lowest_deg)
            provenance.warn(
                Notice(
                    "earth-station-points-at-horizon",
                    f"At an azimuth of {azimuth_deg[worst]:g}°, the horizon is "
                    f"{horizon_deg[worst]:.1f}° high and the dish tracks down to "
                    f"{lowest_deg[worst]:.1f}°. So its peak gain is taken towards the horizon.",
                    "If the dish stays above the hills, give earth_station.min_clearance_deg.",
                )
            )
    return Tracking(lowest_deg=lowest_deg, horizontal_gain_dbi=horizontal_dbi, gain_dbi=gain_dbi)
