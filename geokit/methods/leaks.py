"""How much a zone leaks: places outside it whose own exact paths would put them inside."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats

PLACES = 2000
# From this share on, a leak is a warning and not only a statement.
NOTABLE_PERCENT = 1.0
# A map holds 32 bits, and its zone's corners are rounded.
_ROUNDING_DB = 0.01
# Keeps these draws apart from a method's own.
_STREAM = 1766


def draw_places(seed: int, radius_m: float, count: int) -> tuple[Floats, Floats]:
    """Azimuths in degrees and distances in metres, spread evenly over a disc."""
    turn, share = np.random.default_rng([seed, _STREAM]).random((2, count))
    return 360 * turn, radius_m * np.sqrt(share)


class Leaks:
    """The places that were tried outside each zone. Zones of one name are judged together."""

    def __init__(self) -> None:
        self._tried: dict[str, list[Floats]] = {}

    def add(self, zone: str, excess_db: Floats, weights: Floats | float = 1.0) -> None:
        """Each place's exact level less its limit. `weights` are the areas that they stand for."""
        if len(excess_db):
            tried = np.array(np.broadcast_arrays(excess_db, weights))
            self._tried.setdefault(zone, []).append(tried)

    def found(self) -> list["Leak"]:
        leaks = []
        for zone, tried in self._tried.items():
            excess_db, weights = np.hstack(tried)
            leaking = excess_db > _ROUNDING_DB
            percent = 100 * float(np.average(leaking, weights=weights))
            worst_db = float(excess_db[leaking].max(initial=0))
            leaks.append(Leak(zone, len(excess_db), round(percent, 2), round(worst_db, 1)))
        return leaks


@dataclass(frozen=True)
class Leak:
    """Of `places` outside a zone, `percent` belong in it, the worst by `max_excess_db`."""

    zone: str
    places: int
    percent: float
    max_excess_db: float

    def sentence(self, worst_cells: bool) -> str:
        tried = f'Of {self.places:,} random places outside "{self.zone}",'
        if not self.percent:
            return f"{tried} none belongs in it by its own exact path."
        remedy = (
            "Check each planned site on its own path."
            if worst_cells
            else 'For a licence, set grid.cell_value = "worst".'
        )
        return (
            f"{tried} {self.percent:.2g} % belong in it by their own exact paths, by up to "
            f"{self.max_excess_db:g} dB. {remedy}"
        )
