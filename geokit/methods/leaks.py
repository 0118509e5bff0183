"""How much a zone leaks: places outside it whose own exact paths would put them inside."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geokit.arrays import Floats

PLACES = 2000
# From this share on, a leak is a warning and not only a statement.
NOTABLE_PERCENT = 1.0
# A map holds 32 bits, and its zone's corners are rounded.
_ROUNDING_DB = 0.01
# Keeps these draws apart from a method's own.
_STREAM = 1766


def draw_places(seed: int, radius_m: float, count: int = PLACES) -> tuple[Floats, Floats]:
    """Azimuths in degrees and distances in metres, spread evenly over a disc."""
    turn, share = np.random.default_rng([seed, _STREAM]).random((2, count))
    return 360 * turn, radius_m * np.sqrt(share)


@dataclass(frozen=True)
class Leak:
    """Of `places` outside a zone, `percent` belong in it, the worst by `max_excess_db`."""

    zone: str
    places: int
    percent: float
    max_excess_db: float

    @classmethod
    def measure(cls, zone: str, excess_db: Floats, weights: Floats | None = None) -> "Leak":
        """From each place's exact level less its limit. `weights` are the areas they stand for."""
        leaking = excess_db > _ROUNDING_DB
        percent = 100 * float(np.average(leaking, weights=weights))
        worst_db = float(excess_db[leaking].max(initial=0))
        return cls(zone, len(excess_db), round(percent, 2), round(worst_db, 1))

    def as_result(self) -> dict[str, Any]:
        return dict(vars(self))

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
