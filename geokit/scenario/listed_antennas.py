"""Makes the antenna that one row of a station list describes, with its electrical tilt."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from geokit.antennas import M2101, F1336Omni, F1336Sector, Isotropic, Pattern
from geokit.antennas.pattern import RoundPattern
from geokit.antennas.tilting import Retilted, built_in_downtilt_deg
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.inputs.antennas.fitting import FittedAntenna, fit_antenna
from geokit.inputs.antennas.names import parse_name
from geokit.result import Notice
from geokit.scenario.steering import BEAM_KEYS

# A measured beam lies about this near to the tilt that is set on the antenna.
_SAME_TILT_DEG = 0.75
_IF_RETILTED = "Use the pattern file for that tilt."
_IF_STEERED = "If it steers in elevation, give min_beam_elevation_deg and max_beam_elevation_deg."


@dataclass(frozen=True)
class _Raised(Pattern):
    """A list's columns of losses by bearing, under the gain that stands beside them."""

    losses: Pattern
    peak_db: float

    @property
    def peak_gain_dbi(self) -> float:
        return self.peak_db

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        return self.losses._gain_dbi(ahead, right, up) + self.peak_db


def own_gain_first(
    make: Callable[[float | None], FittedAntenna], inherited_dbi: float | None
) -> FittedAntenna:
    """An inherited gain serves only where no size or file gives the antenna one of its own."""
    with suppress(InputError):
        if not isinstance((antenna := make(None)).pattern, Isotropic):
            return antenna
    return make(inherited_dbi)


@dataclass(frozen=True)
class ListedAntenna:
    """The antenna that one row of a list describes.

    Numbers are NaN where blank. A method that adds to them puts one in the `pattern` cell.

    Attributes:
        steered: Whether the row gives a range of beam elevations.
        keys: The pattern's parameters that a study's section states, such as `side_lobes`.
        inherits_gain: Whether `gain_dbi` is only a preset's, which gives way to the antenna's own.
    """

    source: Any
    folder: Path
    frequency_ghz: float
    gain_dbi: float
    diameter_m: float
    electrical_downtilt_deg: float
    steered: bool
    keys: Mapping[str, Any] = field(default_factory=dict)
    inherits_gain: bool = False

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """The same for rows with the same antenna. NaN equals nothing, so numbers go as text."""
        source = self.source
        kind = id(source) if isinstance(source, Pattern) else (str(source), self.folder)
        numbers = map(str, (self.gain_dbi, self.diameter_m, self.electrical_downtilt_deg))
        frequency_ghz = self.frequency_ghz if isinstance(source, str | Path) else None
        return kind, frequency_ghz, self.steered, self.inherits_gain, *numbers, *self.keys.items()

    def stated_beam_keys(self, array: M2101) -> list[str]:
        """Which of `BEAM_KEYS` fix its array's beam. An object does not show whether 0 is meant."""
        stated = self._stated_keys()
        return [key for key in BEAM_KEYS if key in stated or getattr(array, key)]

    def fit(self) -> tuple[FittedAntenna, list[Notice]]:
        """The antenna, and any warnings."""
        if self.inherits_gain:
            antenna = own_gain_first(self._with_gain, self.gain_dbi)
        else:
            antenna = self._with_gain(self.gain_dbi)
        if math.isnan(self.electrical_downtilt_deg):
            return antenna, []
        pattern, sentence = self._tilt(antenna)
        if pattern is not antenna.pattern:  # The measured discrimination is not a moved beam's.
            antenna = replace(antenna, cross_polar=None)
        if not sentence:
            return replace(antenna, pattern=pattern), []
        sentence = f"{antenna.name} antenna: {sentence}"
        # Either may give too little gain: a moved beam's side lobes, or a beam that really steers.
        if isinstance(pattern, Retilted | M2101) and pattern is not antenna.pattern:
            remedy = _IF_RETILTED if isinstance(pattern, Retilted) else _IF_STEERED
            return replace(antenna, pattern=pattern), [Notice("electrical-tilt", sentence, remedy)]
        assumptions = (*antenna.assumptions, Notice("electrical-tilt", sentence))
        return replace(antenna, pattern=pattern, assumptions=assumptions), []

    def _with_gain(self, gain_dbi: float | None) -> FittedAntenna:
        source = self.source
        # An array's beam is decided later, so its default is no assumption.
        spare = {"gain_dbi": gain_dbi, "diameter_m": self.diameter_m} | dict.fromkeys(BEAM_KEYS, 0)
        if isinstance(source, Pattern) and not source.peak_gain_dbi and gain_dbi and gain_dbi > 0:
            source = _Raised(source, gain_dbi)
        return fit_antenna(
            source,
            frequency_ghz=self.frequency_ghz,
            folder=self.folder,
            if_needed=spare,
            **self.keys,
        )

    def _stated_keys(self) -> set[str]:
        """The parameters that are given in the pattern's name, or beside it."""
        named = parse_name(self.source) if isinstance(self.source, str) else None
        return {*self.keys, *(named[2] if named else ())}

    def _tilt(self, antenna: FittedAntenna) -> tuple[Pattern, str]:
        """The pattern at the row's electrical downtilt, and a sentence on how that was done."""
        pattern, tilt_deg = antenna.pattern, float(self.electrical_downtilt_deg)
        named = parse_name(self.source) if isinstance(self.source, str) else None
        stated = self._stated_keys()
        if isinstance(pattern, F1336Sector | F1336Omni):
            own_deg = pattern.electrical_downtilt_deg
            if own_deg or "electrical_downtilt_deg" in stated:
                _require_same(own_deg, tilt_deg)
            tilted = replace(pattern, electrical_downtilt_deg=tilt_deg)
            return tilted, "The list's electrical tilt lowers its beam at every azimuth."
        if isinstance(pattern, M2101):
            if pattern.beam_elevation_deg or "beam_elevation_deg" in stated:
                _require_same(0 - pattern.beam_elevation_deg, tilt_deg)
                return pattern, ""
            # A list writes 0 for an array that has no fixed tilt.
            if self.steered or not tilt_deg:
                return pattern, (
                    "With an electrical tilt of 0, or a listed range of beam elevations, its beam "
                    "takes the worst elevation in its steering range."
                )
            return replace(pattern, beam_elevation_deg=-tilt_deg), (
                "The list's electrical tilt holds its beam at that angle below the panel's axis. "
                "Other elevations of the beam are not examined."
            )
        unaffected = "It has no vertical pattern, so the list's electrical tilt has no effect."
        if isinstance(pattern, Isotropic):
            return pattern, unaffected if tilt_deg else ""
        if named or antenna.aimed or isinstance(pattern, RoundPattern):
            if tilt_deg:
                raise InputError(
                    f"{antenna.name} cannot take an electrical_downtilt_deg of {tilt_deg:g}. Only "
                    "F.1336, M.2101 and a file of two cuts that does not tilt itself can. Choose "
                    "one of those, or leave the cell blank if the antenna has no such tilt."
                )
            return pattern, ""
        if (built_in_deg := built_in_downtilt_deg(pattern)) is None:
            return pattern, unaffected if tilt_deg else ""
        if abs(built_in_deg - tilt_deg) <= _SAME_TILT_DEG:
            return pattern, "The list's electrical tilt is already in its cuts, and is not added."
        return Retilted(pattern=pattern, built_in_deg=built_in_deg, downtilt_deg=tilt_deg), (
            f"Its beam is {built_in_deg:g}° down, and is moved to the listed electrical downtilt "
            f"of {tilt_deg:g}°. Its side lobes are then an estimate."
        )


def _require_same(own_deg: float, listed_deg: float) -> None:
    if not math.isclose(own_deg, listed_deg, abs_tol=1e-6):
        raise InputError(
            f"The pattern states an electrical downtilt of {own_deg:g}°, and the list's "
            f"electrical_downtilt_deg is {listed_deg:g}°. Keep the true one."
        )
