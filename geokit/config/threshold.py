"""The section that states a level, and how it is measured."""

from typing import Self

from pydantic import Field, model_validator

from geokit.analysis.level_map import QUANTITIES, Measurement
from geokit.config.quantities import Height, Level, Positive
from geokit.config.section import KeyProblem
from geokit.config.victims import NoiseSection


class ThresholdSection(NoiseSection):
    """The trigger level for maps, protected areas and borders, and how it is measured. Give one of
    a field strength, a pfd, a power and an I/N."""

    field_dbuv_per_m: Level | None = None
    """The trigger level as a field strength."""
    pfd_dbw_per_m2: Level | None = None
    """The trigger level as a power flux-density (pfd), in `bandwidth_mhz`."""
    power_dbw: Level | None = None
    """The trigger level as the power from an antenna of `gain_dbi`."""
    i_over_n_db: Level | None = None
    """The trigger level as an I/N. It needs `bandwidth_mhz`, and `noise_temperature_k` or
    `noise_figure_db`."""
    height_m: Height
    """The height above the ground at which the trigger level applies."""
    frequency_ghz: Positive | None = None
    """The centre frequency of one channel to measure. By default each transmitter counts at its own
    frequency, and the aggregate adds them all."""
    bandwidth_mhz: Positive | None = None
    """The reference bandwidth of the trigger level. By default the whole emission counts."""
    gain_dbi: float | None = Field(default=None, ge=-100, le=100)
    """The measuring antenna's gain, for a power or an I/N. Left out, it is 0 dBi."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one(*QUANTITIES)
        noise = self.given("noise_temperature_k", "noise_figure_db")
        if self.i_over_n_db is not None and not (noise and self.bandwidth_mhz):
            raise KeyProblem(
                "i_over_n_db", "needs bandwidth_mhz, and noise_temperature_k or noise_figure_db."
            )
        if noise and self.i_over_n_db is None:
            raise KeyProblem(noise[0], "has no effect without i_over_n_db.")
        if self.gain_dbi is not None and self.given("field_dbuv_per_m", "pfd_dbw_per_m2"):
            raise KeyProblem("gain_dbi", "has no effect on a field strength or a pfd.")
        if self.frequency_ghz and not self.bandwidth_mhz:
            raise KeyProblem("frequency_ghz", "needs bandwidth_mhz.")
        return self

    @property
    def quantity(self) -> str:
        return self.given(*QUANTITIES)[0]

    @property
    def level(self) -> float:
        return float(getattr(self, self.quantity))

    def build(self) -> Measurement:
        values = self.model_dump(exclude=set(QUANTITIES))
        return Measurement(quantity=self.quantity, threshold=self.level, **values)
