"""Where the aircraft is, and what its terminal transmits from there."""

from dataclasses import dataclass

import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.plane import name_position
from geokit.interference.ground_flux import GREAT_CIRCLES, Beam, Platform, Source
from geokit.methods.m1643.config import (
    ALTITUDE_UNITS,
    HIGHEST_M,
    LOWEST_M,
    AircraftSection,
    TerminalSection,
)
from geokit.orbits.constellation import GEOSTATIONARY_RADIUS_KM
from geokit.orbits.views import SPHERE
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.loading import load_features

_GEOSTATIONARY_KM = GEOSTATIONARY_RADIUS_KM - SPHERE.radius_km
_MOST_POSITIONS = 20_000
# Half an altitude apart, no place is passed more than 0.26 dB nearer than a position has it.
_STEPS_IN_ALTITUDE = 2


@dataclass(frozen=True)
class Flight:
    """The aircraft's positions, in the order flown."""

    along_km: Floats
    latitude: Floats
    longitude: Floats
    altitude_km: Floats

    def __len__(self) -> int:
        return len(self.along_km)

    def at(self, moments: Floats) -> "Flight":
        """Positions between these, by their number plus a share of the step to the next."""
        step = np.minimum(moments.astype(np.int64), len(self) - 2)
        share = moments - step

        def between(values: Floats) -> Floats:
            return values[step] + share * (values[step + 1] - values[step])

        up_km = SPHERE.position_km(latitude=self.latitude, longitude=self.longitude)
        x, y, z = (between(each) for each in up_km.T)
        latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return Flight(between(self.along_km), latitude, longitude, between(self.altitude_km))


def read_flight(section: AircraftSection, provenance: Provenance) -> Flight:
    stated = [getattr(section, key) * ALTITUDE_UNITS[key] for key in section.given(*ALTITUDE_UNITS)]
    if section.track is None:
        place = (0.0, section.latitude, section.longitude, stated[0] / 1000)
        return Flight(*np.array(place, float)[:, None])
    shapes, rows = load_features(section.track, provenance)
    columns = [key for key in ALTITUDE_UNITS if rows.has(key)]
    times = len(columns) + len(stated)
    if times != 1:
        raise InputError(
            f"The altitude must be given once, and is given {times} times. Give "
            f"one of {', '.join(ALTITUDE_UNITS)}: as a column of the track, or in [aircraft]."
        )
    if columns:
        unit_m = ALTITUDE_UNITS[columns[0]]
        altitude_m = unit_m * rows.numbers(columns[0], LOWEST_M / unit_m, HIGHEST_M / unit_m)
    else:
        altitude_m = np.full(len(shapes), stated[0])
    parts, row = shapely.get_parts(shapes.to_numpy(), return_index=True)
    if (kinds := set(shapely.get_dimensions(parts))) not in ({0}, {1}):
        raise InputError("It must hold only points or only lines.")
    if kinds == {1}:
        ends, starts = shapely.get_point(parts[:-1], -1), shapely.get_point(parts[1:], 0)
        gap_m = GREAT_CIRCLES.inv(
            *shapely.get_coordinates(ends).T, *shapely.get_coordinates(starts).T
        )[2]
        if (gap_m > 1000).any():
            raise InputError("Its lines do not join end to start. Give one flight, in order.")
    points, part = shapely.get_coordinates(parts, return_index=True)
    provenance.assume(
        Notice(
            "m1643-track-interpolated",
            "The aircraft flies great circles between the track's points, and climbs evenly. It "
            "is placed at each point, every half of its altitude between, and wherever else a "
            "victim has less margin. The maps can miss what lies between those positions.",
        )
    )
    return _fly(points[:, 1], points[:, 0], altitude_m[row[part]] / 1000)


def _fly(latitude: Floats, longitude: Floats, altitude_km: Floats) -> Flight:
    course_deg, _, leg_m = GREAT_CIRCLES.inv(
        longitude[:-1], latitude[:-1], longitude[1:], latitude[1:]
    )
    legs, shares = [], []
    for leg, length_km in enumerate(np.divide(leg_m, 1000)):
        share, climb_km = 0.0, altitude_km[leg + 1] - altitude_km[leg]
        while share < 1 and (length_km or climb_km):
            legs.append(leg)
            shares.append(share)
            step_km = (altitude_km[leg] + share * climb_km) / _STEPS_IN_ALTITUDE
            share += step_km / np.hypot(length_km, climb_km)
            if len(legs) > _MOST_POSITIONS:
                raise InputError(
                    f"It needs over {_MOST_POSITIONS:,} positions: one at each point, and one "
                    "every half of the altitude. Thin it out, or study a part at a time."
                )
    index = np.array(legs, int)
    flown_m = leg_m[index] * shares
    x, y, _ = GREAT_CIRCLES.fwd(longitude[index], latitude[index], course_deg[index], flown_m)
    start_m = np.r_[0, np.cumsum(leg_m)]
    return Flight(
        np.r_[start_m[index] + flown_m, start_m[-1]] / 1000,
        np.r_[y, latitude[-1]],
        (np.r_[x, longitude[-1]] + 180) % 360 - 180,
        np.r_[altitude_km[index] + np.diff(altitude_km)[index] * shares, altitude_km[-1]],
    )


class Terminal:
    """The aircraft's earth station, which tracks its satellite."""

    def __init__(self, section: TerminalSection, provenance: Provenance) -> None:
        pattern, self._satellite_longitude = None, section.satellite_longitude
        if section.antenna:
            with blame("terminal.antenna"):
                pattern = section.antenna.steered(section.frequency_ghz, provenance).pattern
        self.beam = Beam(
            eirp_dbw_per_mhz=section.eirp_dbw_per_mhz,
            pattern=pattern,
            depression_deg=section.depression_deg or (),
            shielding_db=section.shielding_db or (),
        )

    def along(self, flight: Flight) -> Source:
        """At all the positions at once."""
        return self._aimed(flight.latitude, flight.longitude, flight.altitude_km)

    def at_each(self, flight: Flight) -> list[Source]:
        places = zip(flight.latitude, flight.longitude, flight.altitude_km, strict=True)
        return [self._aimed(*place) for place in places]

    def _aimed(self, latitude: Floats, longitude: Floats, altitude_km: Floats) -> Source:
        at = Platform(latitude=latitude, longitude=longitude, altitude_km=altitude_km)
        if self._satellite_longitude is None:
            return Source(at, self.beam)
        seen = at.sight(0, self._satellite_longitude, _GEOSTATIONARY_KM)
        if np.any(seen.elevation_deg < 0):
            lowest = np.argmin(seen.elevation_deg)
            place = name_position(np.ravel(latitude)[lowest], np.ravel(longitude)[lowest], 2)
            raise InputError(
                f"terminal.satellite_longitude is {self._satellite_longitude:g}, which is below "
                f"the horizon at {place}. Choose another satellite, or end the track sooner."
            )
        return Source(at, self.beam.pointed(seen))
