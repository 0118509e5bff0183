"""Points listed earth stations at their geostationary satellites."""

import re

import numpy as np

from geokit.arrays import Floats
from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.sources import ColumnSource
from geokit.orbits.constellation import Geostationary
from geokit.result import Notice

# A register's own angles may be rounded, or include refraction, which is up to about 0.6°.
_SAME_POINTING_DEG = 1.0


def look_angles_deg(
    latitude: Floats, longitude: Floats, satellite_longitude_deg: Floats
) -> tuple[Floats, Floats]:
    """Each station's azimuth and elevation to its own satellite. NaN where it has none."""
    azimuth_deg, elevation_deg = np.full((2, len(latitude)), np.nan)
    for each in np.unique(satellite_longitude_deg[np.isfinite(satellite_longitude_deg)]):
        rows = satellite_longitude_deg == each
        sight = Geostationary(longitude=each).sight(
            0.0, latitude=latitude[rows], longitude=longitude[rows]
        )
        azimuth_deg[rows], elevation_deg[rows] = sight.azimuth_deg, sight.elevation_deg
    return azimuth_deg, elevation_deg


def check_hemisphere(reading: Reading) -> None:
    """An E or W that follows a satellite's longitude must not move the station."""
    if not reading.has("longitude_hemisphere") or "longitude_hemisphere" in reading.layout.columns:
        return
    index = reading.index("longitude_hemisphere")
    if index and re.search("(?i)satell|orbit", reading.table.headers[index - 1]):
        reading.ambiguities.append(
            f"The column {reading.quoted(index)} may give the side of the satellite's longitude, "
            "or of the station's. If it is the satellite's, write that longitude with its sign, "
            "negative to the west, and remove the column. Otherwise set "
            "columns.longitude_hemisphere to it."
        )


def point_at_satellites(
    reading: Reading,
    columns: dict[str, Floats],
    satellite_deg: Floats,
    places: tuple[Floats, Floats],
) -> None:
    """Fills blank azimuths and elevations. Those that a row gives are kept, and must agree."""
    satellite_deg = np.where(reading.is_faulty(), np.nan, satellite_deg)
    azimuth_deg, elevation_deg = look_angles_deg(*places, satellite_deg)
    turn_deg = (columns["azimuth_deg"] - azimuth_deg + 180) % 360 - 180
    # Near the zenith, a great change of azimuth hardly moves the beam.
    apart_deg = np.fmax(
        np.abs(turn_deg) * np.cos(np.radians(elevation_deg)),
        np.abs(columns["elevation_deg"] - elevation_deg),
    )
    for row in np.flatnonzero((elevation_deg < 0) | (apart_deg > _SAME_POINTING_DEG)).tolist():
        satellite = f"has a satellite at {satellite_deg[row]:g}° east"
        if elevation_deg[row] < 0:
            fault = f"{-elevation_deg[row]:.1f}° below its horizon (west is negative)"
        else:
            fault = (
                f"at an azimuth of {azimuth_deg[row]:.1f}° and an elevation of "
                f"{elevation_deg[row]:.1f}°, but its listed pointing is {apart_deg[row]:.1f}° from "
                "that (keep the true one; west is negative)"
            )
        reading.fault(row, f"{satellite}, which is {fault}")
    for name, angle_deg in (("azimuth_deg", azimuth_deg), ("elevation_deg", elevation_deg)):
        if (blank := np.isnan(columns[name]) & np.isfinite(angle_deg)).any():
            columns[name][blank] = angle_deg[blank]
            reading.add_source(name, ColumnSource("derived", "towards satellite_longitude_deg"))
            reading.assume(
                Notice(
                    "pointed-at-satellite",
                    "An earth station with a satellite's longitude points at that place on the "
                    "geostationary orbit, with no refraction and no orbital inclination.",
                )
            )
