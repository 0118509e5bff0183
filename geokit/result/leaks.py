"""How much a zone leaks: places outside it whose own exact paths would put them inside."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Booleans, Floats
from geokit.result.notices import Notice
from geokit.result.phrases import say_km2

PLACES = 2000
# A leak is a warning from this share of the ground outside a zone, or of the zone's own area.
_NOTABLE_PERCENT, _NOTABLE_PERCENT_OF_ZONE = 1.0, 10.0
# A map holds 32 bits, and its zone's corners are rounded.
_ROUNDING_DB = 0.01
# Keeps these draws apart from a method's own.
_STREAM = 1766


def draw_places(seed: int, radius_m: float, count: int) -> tuple[Floats, Floats]:
    """Azimuths in degrees and distances in metres, each drawn evenly.

    That puts more places near the site, so a small zone on a large map is still tried.
    """
    turn, share = np.random.default_rng([seed, _STREAM]).random((2, count))
    return 360 * turn, radius_m * share


def places_per_km2(distance_m: Floats, radius_m: float, count: float) -> Floats:
    """How densely `draw_places` covers the ground at some distances."""
    return 1e6 * count / (2 * np.pi * np.maximum(distance_m, 1) * radius_m)


@dataclass(frozen=True)
class Leak:
    """The ground outside a zone that belongs in it, as estimated from `places`.

    It is `area_km2`, which is `percent` of the ground outside the zone.
    """

    zone: str
    places: int
    percent: float
    area_km2: float
    percent_of_zone: float | None
    max_excess_db: float

    @property
    def severity(self) -> float:
        """From 1 on, it limits the result. A larger map dilutes only the first of its measures."""
        of_zone = self.percent_of_zone
        if of_zone is None:  # There is no zone, so any leak is all of it.
            of_zone = 100 if self.area_km2 else 0
        return max(self.percent / _NOTABLE_PERCENT, of_zone / _NOTABLE_PERCENT_OF_ZONE)

    def notice(self, worst_cells: bool) -> Notice:
        if not self.area_km2:
            return Notice(
                "no-zone-leak",
                f'Of {self.places:,} random places outside "{self.zone}", none belongs in it by '
                "its own exact path.",
            )
        remedy = (
            "Check each planned site on its own path."
            if worst_cells
            else 'For a licence, set grid.cell_value = "worst".'
        )
        return Notice(
            "zone-leak",
            f'The map\'s cells miss about {say_km2(self.area_km2)} that belongs in "{self.zone}", '
            f"by up to {self.max_excess_db:g} dB. That is {self.percent:.2g} % of the ground "
            f"outside it, by exact paths to {self.places:,} random places.",
            remedy,
        )


class Leaks:
    """The places that were tried for each zone. Zones of one name are judged together."""

    def __init__(self) -> None:
        self.worst_cells = False  # Whether the zones' cells already have their worst values.
        self._tried: dict[str, list[Floats]] = {}

    def add(self, zone: str, excess_db: Floats, outside: Booleans, area_km2: Floats) -> None:
        """Each place's exact level less its limit, and the ground that it stands for."""
        if outside.any():
            self._tried.setdefault(zone, []).append(np.array([excess_db, outside, area_km2]))

    def found(self) -> list[Leak]:
        return [_leak(zone, *np.hstack(tried)) for zone, tried in self._tried.items()]


def _leak(zone: str, excess_db: Floats, is_outside: Floats, area_km2: Floats) -> Leak:
    outside = is_outside > 0
    leaking = outside & (excess_db > _ROUNDING_DB)
    leak_km2, zone_km2 = float(area_km2[leaking].sum()), float(area_km2[~outside].sum())
    return Leak(
        zone=zone,
        places=int(outside.sum()),
        percent=round(100 * leak_km2 / float(area_km2[outside].sum()), 3),
        area_km2=float(f"{leak_km2:.2g}"),
        percent_of_zone=round(100 * leak_km2 / zone_km2, 1) if zone_km2 else None,
        max_excess_db=round(float(excess_db[leaking].max(initial=0)), 1),
    )
