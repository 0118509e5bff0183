"""Lists of victims, and the section that states their protection criteria."""

import math
from collections.abc import Sequence
from typing import Self

import pandas as pd
from pydantic import Field, model_validator

from geokit.config.idle_keys import changed_keys
from geokit.config.interferers import SpectrumSection
from geokit.config.quantities import Level, Positive
from geokit.config.section import KeyProblem, Section
from geokit.config.station_list import StationSection, read_lists, row_folders
from geokit.errors import blame
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.propagation import Propagation
from geokit.scenario.scenario import Scenario
from geokit.scenario.spectrum import Spectrum, read_mask
from geokit.scenario.victims import VICTIM_COLUMNS, Criteria, Victims


class NoiseSection(Section):
    """A receiver's noise, as a temperature or a noise figure."""

    noise_temperature_k: Positive | None = None
    """The receiving system's noise temperature, T. Give this or `noise_figure_db`."""
    noise_figure_db: float | None = Field(default=None, ge=0, le=60)
    """The receiver's noise figure, with an antenna noise temperature of 290 K."""

    @model_validator(mode="after")
    def _one_noise(self) -> Self:
        self.require_one("noise_temperature_k", "noise_figure_db", optional=True)
        return self


class ApportionmentSection(Section):
    """The share of a victim's protection criteria that is left to the service under study."""

    apportionment_percent: float | None = Field(default=None, ge=0.001, le=100)
    """The apportionment between services: the percentage of each criterion's interference power
    that this service may use. By default it may use all. Time percentages are not apportioned."""
    apportionment_db: float | None = Field(default=None, ge=0, le=50)
    """The apportionment between services, as the decibels by which each criterion is lowered: 3 dB
    leaves about half to this service. Give this or `apportionment_percent`."""

    @model_validator(mode="after")
    def _one_apportionment(self) -> Self:
        self.require_one("apportionment_percent", "apportionment_db", optional=True)
        return self

    @property
    def apportioned_db(self) -> float:
        """How far each criterion is lowered, whichever key gives it."""
        return self.apportionment_db or 10 * math.log10(100 / (self.apportionment_percent or 100))


class CriteriaSection(ApportionmentSection, NoiseSection):
    """The victim receivers' protection criteria and selectivity. For noise, I/N and ACS, a column
    of the same name in their list comes first."""

    long_term_max_i_over_n_db: Level | None = None
    """The long-term protection criterion: the I/N that may be exceeded for
    `propagation.time_percent`. By default it is that of the receiver's preset, or else −10 dB."""
    short_term_max_i_over_n_db: Level | None = None
    """The short-term protection criterion: the I/N that may be exceeded for `short_term_percent`.
    By default only the long-term criterion is assessed."""
    short_term_percent: float | None = Field(default=None, gt=0, le=50)
    """The time percentage of the short-term criterion. It must be under
    `propagation.time_percent`."""
    reference_bandwidth_mhz: Positive | None = None
    """The reference bandwidth: I/N is judged in the worst part of a receiver's band that is this
    wide. Give it where a list has tuning ranges, not channels. By default it is the whole band."""
    acs_db: float | None = Field(default=None, ge=0, le=200)
    """The adjacent-channel selectivity (ACS): how far a receiver attenuates power outside its
    channel, at every offset. With neither this nor `filter_db`, it has an ideal filter."""
    filter_offset_percent: list[float] | None = None
    """The filter mask's offsets from a receiver's centre frequency, in percent of its bandwidth:
    the channel's edge is 50. An offset that is given twice makes a step."""
    filter_db: list[float] | None = None
    """The attenuation of a receiver's filter at each offset, in place of `acs_db`. There is none
    within the channel, and the last level applies at all greater offsets."""
    cross_polar_db: float = Field(default=0, ge=0, le=60)
    """The cross-polar discrimination between orthogonal polarizations. It applies if both antennas
    are within 3 dB of their peak gains. Linear against circular has 3 dB at most."""
    cross_polar_patterns: bool = False
    """Whether horizontal and vertical antennas are discriminated by their own cross-polar patterns,
    where their NSMA files have them."""
    max_distance_km: float = Field(default=LARGEST_RADIUS_KM, ge=0.01, le=LARGEST_RADIUS_KM)
    """The greatest distance at which a transmitter and a receiver are examined, within the model's
    own range. If a longer path might matter, its stations are not assessed."""
    co_site_distance_m: float = Field(default=50, ge=1, le=10_000)
    """The distance within which a transmitter and a receiver are co-sited. A propagation model may
    show that they fail, but not that they pass. The default allows for positions rounded to 1″."""
    co_site_isolation_db: float | None = Field(default=None, ge=0, le=300)
    """The least isolation between the ports of two antennas that share a site, with both their
    gains included. Left out, such stations are not assessed."""

    @model_validator(mode="after")
    def _short_term_whole(self) -> Self:
        if len(self.given("short_term_max_i_over_n_db", "short_term_percent")) == 1:
            raise KeyProblem("short_term_max_i_over_n_db", "and short_term_percent go together.")
        return self

    @model_validator(mode="after")
    def _one_selectivity(self) -> Self:
        self.require_one("acs_db", "filter_db", optional=True)
        if len(self.given("filter_offset_percent", "filter_db")) == 1:
            raise KeyProblem("filter_offset_percent", "and filter_db go together.")
        return self

    def build(self) -> Criteria:
        mask = None
        if self.filter_offset_percent is not None and self.filter_db is not None:
            with blame("criteria"):
                mask = read_mask(self.filter_offset_percent, self.filter_db, "filter")
        values = self.model_dump(
            exclude={"filter_offset_percent", "filter_db", "apportionment_percent"}
        )
        values["apportionment_db"] = self.apportioned_db
        return Criteria(filter=mask, **values)

    def check_fits(self, propagation: Propagation, emission: SpectrumSection) -> None:
        """Refuse keys that disagree with the model or with the emission."""
        if self.filter_db and emission.roll_off is not None:
            raise KeyProblem(
                "criteria.filter_db", "and emission.roll_off both give the filter. Keep one."
            )
        if self.short_term_percent is None:
            return
        key = "criteria.short_term_percent"
        if propagation.percent is None:
            raise KeyProblem(key, f"has no effect with {propagation.name}.")
        if self.short_term_percent >= propagation.percent:
            raise KeyProblem(
                key, "must be under propagation.time_percent, which is the long term's."
            )

    def keys_of_pairs(self) -> list[str]:
        """Those that are set, and that only a list of transmitters can use."""
        keys = "max_distance_km", "co_site_distance_m", "co_site_isolation_db"
        return changed_keys(self, "cross_polar_db", "cross_polar_patterns", *keys)


def read_victims(
    sections: Sequence[StationSection],
    criteria: CriteriaSection,
    spectrum: Spectrum,
    scenario: Scenario,
    provenance: Provenance,
) -> Victims:
    lists = read_lists(
        sections,
        scenario,
        provenance,
        role="receiver",
        required=["height_m", "frequency_ghz", "bandwidth_mhz"],
        further=VICTIM_COLUMNS,
        # A limit that [criteria] states comes before any preset's.
        withheld=criteria.given("long_term_max_i_over_n_db"),
    )
    for listed in lists:
        if (
            listed.comes_from("bandwidth_mhz", "band-edges")
            and not criteria.reference_bandwidth_mhz
        ):
            provenance.warn(
                Notice(
                    "bandwidth-from-band-edges",
                    "The receivers' bandwidths are taken from their band edges, and are up to "
                    f"{listed.stations['bandwidth_mhz'].max():g} MHz. If those bands are tuning "
                    "ranges, the noise is overstated and the I/N is understated.",
                    "For tuning ranges, set criteria.reference_bandwidth_mhz.",
                )
            )
    frame, folders = pd.concat([each.stations for each in lists]), row_folders(sections, lists)
    shared = criteria.build()
    with blame("receivers"):
        return Victims(frame, provenance, folders, shared, spectrum, scenario.propagation)
