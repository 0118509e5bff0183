"""The section [[victim]], and the protected bands that it gives."""

import math
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.antennas import Isotropic
from geokit.config.antenna import AntennaSection
from geokit.config.quantities import Level, Positive
from geokit.config.section import KeyProblem, as_list
from geokit.config.victims import ApportionmentSection, NoiseSection
from geokit.interference.itu.ra769 import BANDS, INTEGRATION_S, Observation, ra769_threshold
from geokit.result.phrases import say_level
from geokit.result.provenance import Provenance
from geokit.scenario.emission import ProtectedBand
from geokit.scenario.spectrum import Spectrum
from geokit.scenario.stations import Aimed
from geokit.scenario.victims import apportionment_notice, say_apportioned

_CRITERIA = ("observation", "threshold_dbw", "threshold_dbw_per_mhz", "max_i_over_n_db")
_RA769_KEYS = ("integration_s", "antenna_temperature_k", "receiver_temperature_k")
_NOISE_KEYS = ("noise_temperature_k", "noise_figure_db")
_OBSERVATIONS = {"continuum": "continuum", "line": "spectral line", "vlbi": "VLBI"}


class VictimSection(ApportionmentSection, NoiseSection):
    """A band to protect at the site, or all of RA.769's bands in a range. Its protection criterion
    is an `observation`, a threshold or an I/N."""

    frequency_ghz: Positive | None = None
    """The centre frequency of the band."""
    from_ghz: Positive | None = None
    """With `observation`: the lower end of a range. Each RA.769 band that overlaps it is
    protected."""
    to_ghz: Positive | None = None
    """With `observation`: the upper end of that range."""
    observation: Annotated[list[Observation], BeforeValidator(as_list)] | None = None
    """The type of observation, or a list of types, for which RA.769-2 gives the threshold."""
    threshold_dbw: Level | None = None
    """The protection criterion as the interference at the receiver's input, in `bandwidth_mhz`."""
    threshold_dbw_per_mhz: Level | None = None
    """The protection criterion as an interference density at the receiver's input."""
    max_i_over_n_db: Level | None = None
    """The protection criterion as an I/N. It needs `bandwidth_mhz`, and `noise_temperature_k` or
    `noise_figure_db`."""
    bandwidth_mhz: Positive | None = None
    """The reference bandwidth of the criterion. With `observation` it is RA.769's by default."""
    integration_s: float | None = Field(default=None, ge=1, le=1e6)
    """With `observation`: the integration time. By default it is 2,000 s."""
    antenna_temperature_k: float | None = Field(default=None, ge=0)
    """With `observation`: the antenna noise temperature. By default it is RA.769's."""
    receiver_temperature_k: Positive | None = None
    """With `observation`: the receiver noise temperature. By default it is RA.769's."""
    gain_dbi: float | None = Field(default=None, ge=-50, le=100)
    """The victim's gain towards every interferer. With `observation` it is 0 dBi by default, as in
    RA.769. Any other criterion needs this or `antenna`."""
    antenna: AntennaSection | None = None
    """The victim's antenna. With no azimuth or no elevation, it faces each path in turn."""

    @model_validator(mode="after")
    def _one_criterion(self) -> Self:
        self.require_one(*_CRITERIA)
        if self.observation == []:
            raise KeyProblem("observation", "is an empty list. Name a type of observation.")
        self.require_one("gain_dbi", "antenna", optional=bool(self.observation))
        if (idle := self.given(*_RA769_KEYS, "from_ghz", "to_ghz")) and not self.observation:
            raise KeyProblem(idle[0], "has no effect without observation.")
        noise = self.given(*_NOISE_KEYS)
        if self.max_i_over_n_db is None and noise:
            raise KeyProblem(noise[0], "has no effect without max_i_over_n_db.")
        if self.max_i_over_n_db is not None and not noise:
            raise KeyProblem("max_i_over_n_db", "needs noise_temperature_k or noise_figure_db.")
        if (whole := self.given("threshold_dbw", "max_i_over_n_db")) and not self.bandwidth_mhz:
            raise KeyProblem(whole[0], "needs bandwidth_mhz.")
        return self

    @model_validator(mode="after")
    def _one_frequency(self) -> Self:
        self.require_one("frequency_ghz", "from_ghz")
        if len(self.given("from_ghz", "to_ghz")) == 1:
            raise KeyProblem("from_ghz", "and to_ghz go together.")
        if not self.frequencies():
            raise KeyProblem(
                "from_ghz", "to to_ghz holds no RA.769 band of that type. Both are in GHz."
            )
        return self

    def frequencies(self) -> list[tuple[float, Observation | None]]:
        """Each band's centre in GHz, and its type of observation."""
        if self.frequency_ghz:
            kinds: list[Observation | None] = [*dict.fromkeys(self.observation or [])]
            return [(self.frequency_ghz, kind) for kind in kinds or [None]]
        low_mhz, high_mhz = 1000 * (self.from_ghz or 0), 1000 * (self.to_ghz or 0)
        return sorted(
            (centre_mhz / 1000, kind)
            for kind in set(self.observation or [])
            for centre_mhz, width_mhz, _, _ in BANDS[kind]
            if low_mhz - (width_mhz or 0) / 2 <= centre_mhz <= high_mhz + (width_mhz or 0) / 2
        )

    def bands(self, provenance: Provenance) -> list[ProtectedBand]:
        bands = []
        for frequency_ghz, observation in self.frequencies():
            threshold, bandwidth_mhz, source = self._threshold(frequency_ghz, observation)
            if lower_db := self.apportioned_db:
                source += f", {say_apportioned(lower_db)}"
                provenance.assume(apportionment_notice(lower_db))
            kind = f" {_OBSERVATIONS[observation]}" if observation else ""
            antenna, antenna_words = self._antenna(frequency_ghz, provenance)
            band = ProtectedBand(
                name=f"{1000 * frequency_ghz:.8g} MHz{kind}",
                frequency_ghz=frequency_ghz,
                bandwidth_mhz=bandwidth_mhz,
                threshold=threshold - lower_db,
                source=source,
                antenna=antenna,
                antenna_words=antenna_words,
            )
            bands.append(band)
        return bands

    def _threshold(
        self, frequency_ghz: float, observation: Observation | None
    ) -> tuple[float, float | None, str]:
        """The level, its bandwidth if it is no density, and its source."""
        width_mhz = self.bandwidth_mhz
        if observation:
            stated = self.model_dump(include={*_RA769_KEYS, "bandwidth_mhz"}, exclude_none=True)
            found = ra769_threshold(frequency_ghz, observation, **stated)
            source = "ITU-R RA.769-2"
            if stated and stated != {"integration_s": INTEGRATION_S}:
                source += ", with the study's own parameters"
            if found.power_dbw is None:
                return found.power_dbw_per_mhz, None, source
            return found.power_dbw, found.bandwidth_mhz, source
        if self.threshold_dbw_per_mhz is not None:
            widening_db = 10 * math.log10(width_mhz or 1)
            return self.threshold_dbw_per_mhz + widening_db, width_mhz, "set in the study"
        if self.threshold_dbw is not None:
            return self.threshold_dbw, width_mhz, "set in the study"
        assert self.max_i_over_n_db is not None
        kelvin, figure_db = self.noise_temperature_k or math.nan, self.noise_figure_db or 0
        noise_dbw = float(Spectrum().noise_dbw(kelvin, figure_db, width_mhz or math.nan))
        source = f"an I/N of {say_level(self.max_i_over_n_db, 'dB')}, set in the study"
        return noise_dbw + self.max_i_over_n_db, width_mhz, source

    def _antenna(self, frequency_ghz: float, provenance: Provenance) -> tuple[Aimed, str]:
        if (section := self.antenna) is None:
            gain_dbi = self.gain_dbi or 0.0
            words = f"{say_level(gain_dbi, 'dBi')} towards every path"
            return Aimed(Isotropic(peak_gain_dbi=gain_dbi), 0, 0), words
        pattern = section.steered(frequency_ghz, provenance).pattern
        azimuth_deg, elevation_deg = section.azimuth_deg, section.pointing_elevation_deg
        tilt = f"at an elevation of {say_level(elevation_deg, '°')}".replace(" °", "°")
        if not section.given("elevation_deg", "downtilt_deg"):
            elevation_deg, tilt = math.nan, "tilted to each path in turn"
        if azimuth_deg is not None:
            pointing = f"on an azimuth of {azimuth_deg % 360:g}°, {tilt}"
        elif pattern.is_omnidirectional and not elevation_deg:
            azimuth_deg, pointing = 0, tilt
        else:
            azimuth_deg, pointing = math.nan, "facing each path in turn"
        words = f"{say_level(round(pattern.peak_gain_dbi, 1), 'dBi')} at its peak, {pointing}"
        return Aimed(pattern, azimuth_deg % 360, elevation_deg), words
