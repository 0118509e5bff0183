"""Several constellations as one."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.orbits.constellation import Constellation, State
from geokit.orbits.element_sets import ElementSets
from geokit.result import Notice


def starts_of(constellations: Sequence[Constellation]) -> set[datetime]:
    """The dates that their time 0 stands for. Only element sets have one."""
    starts = set()
    for each in constellations:
        if isinstance(each, ElementSets):
            starts.add(each.start)
        elif isinstance(each, Shells):
            starts |= starts_of(each.shells)
    return starts


class Shells(Constellation):
    """The satellites of each shell in turn. Those with no name of their own get its number."""

    def __init__(self, shells: Sequence[Constellation]) -> None:
        shells = list(shells)
        if not shells:
            raise InputError("There are no shells.")
        if len(starts_of(shells)) > 1:
            raise InputError("The shells' element sets start at different times. Give one start.")
        self.shells = shells
        self.period_s = np.concatenate([shell.period_s for shell in shells])
        self.names = [
            name if isinstance(shell, ElementSets) else f"Shell {number}, {name}"
            for number, shell in enumerate(shells, 1)
            for name in shell.names
        ]

    def state(self, time_s: ArrayLike) -> State:
        states = [shell.state(time_s) for shell in self.shells]
        return State(
            np.concatenate([each.position_km for each in states], axis=-2),
            np.concatenate([each.velocity_km_per_s for each in states], axis=-2),
        )

    def position_km(self, time_s: ArrayLike) -> Floats:
        return np.concatenate([shell.position_km(time_s) for shell in self.shells], axis=-2)

    def warnings(self, time_s: ArrayLike) -> list[Notice]:
        return [each for shell in self.shells for each in shell.warnings(time_s)]
