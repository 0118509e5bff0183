"""The antennas of a list by kind, as they are and with further downtilt."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from geokit.analysis.mast import AntennaKind
from geokit.analysis.mast_search import TILTS_DEG
from geokit.errors import InputError
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT
from geokit.scenario.interferers import Interferers
from geokit.scenario.steering import STEERING_COLUMNS

ELECTRICAL, MECHANICAL = "electrical", "mechanical"


class AntennaKinds:
    """Each kind is made once, however many transmitters have it."""

    def __init__(self, transmitters: Interferers) -> None:
        self._interferers = transmitters
        self._kinds: dict[tuple[object, ...], AntennaKind] = {}
        self._tilted: dict[AntennaKind, tuple[str, Sequence[AntennaKind]]] = {}

    def of(self, row: int) -> AntennaKind:
        transmitters = self._interferers
        antenna = transmitters.antenna(row)
        numbers = [transmitters[each][row] for each in (ELECTRICAL_DOWNTILT, *STEERING_COLUMNS)]
        # NaN equals nothing, so numbers go as text.
        key = id(antenna.pattern), str([antenna.elevation_deg, 0 * antenna.azimuth_deg, *numbers])
        if key not in self._kinds:
            self._kinds[key] = AntennaKind.of(antenna)
        return self._kinds[key]

    def tilted(self, row: int) -> tuple[str, Sequence[AntennaKind]]:
        """How it would be tilted, and its antenna at each of `TILTS_DEG`. None, if it cannot be."""
        if (kind := self.of(row)) not in self._tilted:
            self._tilted[kind] = self._tilt(row)
        return self._tilted[kind]

    def _tilt(self, row: int) -> tuple[str, Sequence[AntennaKind]]:
        """Each is read as a changed list would be, so that a later run has the same antenna."""
        transmitters = self._interferers
        if transmitters.antenna(row).pattern.is_dish:  # It must point at the far end of its link.
            return "", []
        elevation_deg = np.nan_to_num(transmitters["elevation_deg"][row])
        ways = {MECHANICAL: ("elevation_deg", elevation_deg - TILTS_DEG)}
        electrical_deg = transmitters[ELECTRICAL_DOWNTILT][row]
        # An electrical tilt would hold a moving beam still, which is another antenna.
        if np.isfinite(electrical_deg) and not transmitters.has_moving_beam[row]:
            ways = {ELECTRICAL: (ELECTRICAL_DOWNTILT, electrical_deg + TILTS_DEG)} | ways
        for how, (column, values) in ways.items():
            with suppress(InputError):  # Its pattern states a tilt of its own, or takes none.
                copies = transmitters.with_values(row, column, values)
                return how, [AntennaKind.of(copies.antenna(each)) for each in range(len(values))]
        return "", []
