"""The moments between a flight's positions at which a place on the ground has its least margin."""

from collections.abc import Callable

import numpy as np

from geokit.arrays import Floats
from geokit.geo.sphere import apart_deg
from geokit.methods.m1643.flight import Flight, Terminal
from geokit.orbits.views import SPHERE, Overhead, horizon_deg

_PARTS_OF_STEP = 8
# A moment becomes a position of the flight if it has this much less margin than both neighbours.
_WORSE_DB = 0.1

# The margin, from a pfd and its angle of arrival.
Margin = Callable[[Floats, Floats], Floats]


class Passes:
    """The search between a flight's positions.

    A moment is the number of a position, plus the share of the step to the next.
    """

    def __init__(self, flight: Flight, terminal: Terminal) -> None:
        self._flight, self._terminal = flight, terminal
        step_deg = np.degrees(np.diff(flight.along_km).max(initial=0) / SPHERE.radius_km)
        self._sight_deg = horizon_deg(flight.altitude_km.max()) + step_deg

    def worse_moments(self, places: Floats, margin: Margin, known_db: Floats) -> Floats:
        """For each step, the moment at which any place is worst, if that is worse than at its ends.

        `places` has a row of latitude, longitude and altitude in km for each. `known_db` is their
        least margin at each position, or NaN out of sight.
        """
        known_db = np.nan_to_num(known_db, nan=np.inf)
        to_beat_db = np.minimum(known_db[:-1], known_db[1:]) - _WORSE_DB
        worst = np.full(len(to_beat_db), np.nan)
        for place in places:
            if not len(moments := self._moments_in_sight(*place)):
                continue
            margin_db = margin(*self._terminal.along(self._flight.at(moments)).pfd_at(*place))
            steps = np.minimum(moments.astype(np.int64), len(worst) - 1)
            for each in np.flatnonzero(margin_db < to_beat_db[steps]):
                if margin_db[each] < to_beat_db[steps[each]]:
                    to_beat_db[steps[each]], worst[steps[each]] = margin_db[each], moments[each]
        return worst[np.isfinite(worst)]

    def _moments_in_sight(self, latitude: float, longitude: float, low_km: float) -> Floats:
        """Even parts of each step, and the moments at which the shielding has a corner."""
        flight = self._flight
        central_deg = apart_deg(flight.latitude[:-1], flight.longitude[:-1], latitude, longitude)
        steps = np.flatnonzero(central_deg <= self._sight_deg + horizon_deg(low_km))
        moments = steps[:, None] + np.linspace(0, 1, _PARTS_OF_STEP + 1)
        at = flight.at(moments)
        central_deg = apart_deg(at.latitude, at.longitude, latitude, longitude)
        view = Overhead(altitude_km=at.altitude_km, low_km=low_km).at_central(central_deg)
        found = [moments.ravel()]
        for corner_deg in self._terminal.beam.depression_deg:
            past_deg = 90 - view.nadir_deg - corner_deg
            before, after = past_deg[:, :-1], past_deg[:, 1:]
            crossed = before * after < 0
            share = before[crossed] / (before[crossed] - after[crossed])
            found.append(moments[:, :-1][crossed] + share / _PARTS_OF_STEP)
        return np.concatenate(found)
