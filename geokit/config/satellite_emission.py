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
    """The emission of each satellite."""

    power_dbw_per_mhz: Level
    """The power density into the satellite's antenna, in the band that is studied. With no gain, it
    is the e.i.r.p. density."""
    gain_dbi: Gains = [0.0]
    """The satellite antenna's gain: one value for every direction, or one for each angle of
    `off_nadir_deg`."""
    off_nadir_deg: list[float] | None = None
    """The off-nadir angles of the gains, which rise from 0 to beyond any victim. Gains are
    interpolated linearly in dB."""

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
                    "Each satellite has the same gain in every direction, and always transmits.",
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
                    "Each satellite's gain is interpolated linearly in dB, and depends only on "
                    "the angle off nadir. The satellite always transmits.",
                )
            )
        eirp = tuple(self.power_dbw_per_mhz + gain for gain in self.gain_dbi)
        return Emission(tuple(self.off_nadir_deg or [0.0]), eirp)
