"""The section [coverage]: the site's transmitter, and the levels that its service needs."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.analysis.service import Service
from geokit.antennas import Isotropic
from geokit.config.antenna import AntennaSection
from geokit.config.quantities import Level
from geokit.config.section import KeyProblem, Section, as_list
from geokit.errors import InputError, blame
from geokit.inputs.tables.vocabulary import DIPOLE_GAIN_DBI
from geokit.interference.budget import to_decibels
from geokit.scenario.loading import enter_antenna
from geokit.scenario.site import Site
from geokit.scenario.stations import Aimed

_POWERS = ("eirp_dbw", "erp_dbw", "eirp_w", "erp_w")
_POINTING = ("azimuth_deg", "elevation_deg", "downtilt_deg")
# These formats have only a pattern's shape, which is all that a stated e.i.r.p. needs.
_RELATIVE_SUFFIXES = (".az", ".el", ".ant")
_Levels = Annotated[list[Level], BeforeValidator(as_list), Field(min_length=1, max_length=12)]
_Watts = Annotated[float, Field(ge=1e-12, le=1e12)]


class CoverageSection(Section):
    """The [coverage](methods/loss.md#coverage) of a transmitter at the site. Give one power, and
    any thresholds either as field strength or as received power."""

    eirp_dbw: Level | None = None
    """The transmitter's e.i.r.p. in its main beam."""
    erp_dbw: Level | None = None
    """The transmitter's e.r.p. in its main beam, which is 2.15 dB less than its e.i.r.p."""
    eirp_w: _Watts | None = None
    """The transmitter's e.i.r.p. in its main beam, in watts."""
    erp_w: _Watts | None = None
    """The transmitter's e.r.p. in its main beam, in watts."""
    antenna: AntennaSection | None = None
    """The transmitting antenna. Without it, the transmitter has its full power in every
    direction."""
    field_dbuv_per_m: _Levels | None = None
    """The minimum field strength for coverage, or a list of such thresholds. With no threshold of
    either kind, the field strength is only mapped."""
    power_dbw: _Levels | None = None
    """The minimum received power for coverage, or a list of such thresholds."""
    receiver_gain_dbi: float | None = Field(default=None, ge=-100, le=100)
    """With a threshold of received power: the receiving antenna's gain towards the site, less any
    feeder and body loss. By default it is 0 dBi."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one(*_POWERS)
        self.require_one("field_dbuv_per_m", "power_dbw", optional=True)
        if self.receiver_gain_dbi is not None and self.power_dbw is None:
            raise KeyProblem(
                "receiver_gain_dbi", "has no effect on a field strength. It goes with power_dbw."
            )
        return self

    @property
    def thresholds(self) -> list[float]:
        return sorted(set(self.power_dbw or self.field_dbuv_per_m or []))

    @property
    def main_beam_eirp_dbw(self) -> float:
        [key] = self.given(*_POWERS)
        power = getattr(self, key)
        power_dbw = float(to_decibels(power)) if key.endswith("_w") else float(power)
        return power_dbw + DIPOLE_GAIN_DBI if key.startswith("erp") else power_dbw

    def build(self, site: Site, receiver_height_m: float) -> Service:
        with blame("coverage.antenna"):
            antenna, antenna_name, is_aimed_by_file = self._aim(site)
        return Service(
            site=site,
            antenna=antenna,
            antenna_name=antenna_name,
            is_aimed_by_file=is_aimed_by_file,
            eirp_dbw=self.main_beam_eirp_dbw,
            quantity="field_dbuv_per_m" if self.power_dbw is None else "power_dbw",
            receiver_height_m=receiver_height_m,
            receiver_gain_dbi=self.receiver_gain_dbi or 0.0,
            thresholds=self.thresholds,
        )

    def _aim(self, site: Site) -> tuple[Aimed, str, bool]:
        if (section := self.antenna) is None:
            return Aimed(Isotropic(), 0, 0), "", False
        source = section.pattern
        is_relative = isinstance(source, Path) and source.suffix.lower() in _RELATIVE_SUFFIXES
        fitted = section.antenna(site.frequency_ghz, gain_dbi=0.0 if is_relative else None)
        pattern, elevation_deg = fitted.pattern, section.pointing_elevation_deg
        is_isotropic = isinstance(pattern, Isotropic)
        if section.gain_dbi is not None and (is_relative or is_isotropic):
            raise InputError(
                f"gain_dbi has no effect on {fitted.name}, since the e.i.r.p. or e.r.p. already "
                "includes the peak gain. Remove it."
            )
        if is_isotropic and (idle := section.given(*_POINTING)):
            raise InputError(f"{idle[0]} has no effect on an isotropic antenna. Give a pattern.")
        # An interferer with no azimuth has its peak gain all around. That would overstate coverage.
        is_even = pattern.is_omnidirectional and not elevation_deg
        if section.azimuth_deg is None and not (is_even or (fitted.aimed and not elevation_deg)):
            raise InputError(
                "azimuth_deg is missing, and the antenna is directional or tilted. Add it. For a "
                "pattern by true bearing, it is 0."
            )
        enter_antenna(fitted, site.provenance)
        aimed = Aimed(pattern, (section.azimuth_deg or 0.0) % 360, elevation_deg)
        return aimed, "" if is_isotropic else fitted.name, fitted.aimed
