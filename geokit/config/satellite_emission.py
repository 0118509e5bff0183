"""The section that says what each satellite of a constellation emits, for any method."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.quantities import Level
from geokit.config.section import KeyProblem, Section, as_list
from geokit.errors import InputError
from geokit.interference.epfd import Emission
from geokit.result import Notice
from geokit.result.provenance import Provenance

Gains = Annotated[
    list[Annotated[float, Field(ge=-200, le=100)]], BeforeValidator(as_list), Field(min_length=1)
]


class EmissionSection(Section):
    """What each satellite emits."""

    power_dbw_per_mhz: Level
    """Into the antenna, in the band that is studied. With no gain, it is the e.i.r.p."""
    gain_dbi: Gains = [0.0]
    """One value for every direction, or one for each of `off_nadir_deg`."""
    off_nadir_deg: list[float] | None = None
    """Angles that rise from 0 to beyond any receiver. Gains are joined linearly in dB."""

    @model_validator(mode="after")
    def _one_gain_an_angle(self) -> Self:
        angles, gains = self.off_nadir_deg, self.gain_dbi
        if angles is None:
            if len(gains) > 1:
                raise KeyProblem("off_nadir_deg", "is missing, and a list of gains needs it.")
            return self
        rising = all(low < high for low, high in pairwise(angles))
        if len(angles) < 2 or angles[0] != 0 or angles[-1] > 180 or not rising:
            raise KeyProblem("off_nadir_deg", "must be angles that rise from 0, to 180 at most.")
        if len(gains) != len(angles):
            raise KeyProblem("gain_dbi", f"must have {len(angles)} values, as off_nadir_deg has.")
        return self

    def emission(self, provenance: Provenance, widest_deg: float) -> Emission:
        """In dB(W/MHz). `widest_deg` is the furthest off nadir that a receiver can be."""
        if self.off_nadir_deg is None:
            provenance.assume(
                Notice(
                    "satellite-constant-gain",
                    "A satellite with one gain has it in every direction, and always transmits.",
                )
            )
        elif self.off_nadir_deg[-1] < widest_deg:
            raise InputError(
                f"off_nadir_deg ends at {self.off_nadir_deg[-1]:g}, but a receiver can be "
                f"{widest_deg:.1f}° off nadir. Give gains beyond that angle."
            )
        else:
            provenance.assume(
                Notice(
                    "satellite-gain-interpolated",
                    "A satellite's gains are joined linearly in dB, and are the same all round "
                    "its line to the Earth's centre. It always transmits.",
                )
            )
        eirp = tuple(self.power_dbw_per_mhz + gain for gain in self.gain_dbi)
        return Emission(tuple(self.off_nadir_deg or [0.0]), eirp)
