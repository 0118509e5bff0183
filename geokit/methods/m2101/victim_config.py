"""The section [[victim]] of the method `M.2101`."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.antenna import AntennaSection
from geokit.config.observatory import DishSection, ProtectionSection
from geokit.config.quantities import Level, Positive
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.victims import ApportionmentSection, NoiseSection

Percent = Annotated[float, Field(gt=0, le=50)]
TERMS = ("long_term", "short_term")
_NOT_FOR_TELESCOPES = (
    "antenna",
    "noise_temperature_k",
    "noise_figure_db",
    *(f"{term}_max_i_over_n_db" for term in TERMS),
)


class CriterionSection(Section):
    """A further protection criterion: an I/N or a level, and its percentage of the time."""

    name: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9 _-]*$", max_length=40)
    """The criterion's name, which also begins its columns in victims.csv."""
    max_i_over_n_db: Level | None = None
    """The I/N that may be exceeded for `percent` of the time."""
    max_level_dbw_per_mhz: Level | None = None
    """The interference at the receiver's input that may be exceeded for `percent` of the time, as
    a mean density over the victim's band."""
    percent: Percent
    """The percentage of the time for which the criterion may be exceeded."""

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        self.require_one("max_i_over_n_db", "max_level_dbw_per_mhz")
        return self

    @property
    def key(self) -> str:
        return self.name.lower().replace(" ", "_").replace("-", "_")


class VictimAntennaSection(AntennaSection):
    """A victim's antenna and its pointing. With no azimuth it has its peak gain at every azimuth,
    and an earth station or a radar with no elevation takes the worst one."""

    satellite_longitude_deg: float | None = Field(default=None, ge=-180, le=360)
    """The longitude of the geostationary satellite at which the antenna points, in degrees east. It
    replaces the azimuth and the elevation."""
    scanning: bool = False
    """Whether the antenna turns, as a radar's does. Each snapshot then draws its azimuth, so a
    criterion's percentage includes the time for which it faces away."""

    @model_validator(mode="after")
    def _one_pointing(self) -> Self:
        for key in ("azimuth_deg", "elevation_deg", "downtilt_deg"):
            self.require_one("satellite_longitude_deg", key, optional=True)
        if self.scanning and (fixed := self.given("azimuth_deg", "satellite_longitude_deg")):
            raise KeyProblem(fixed[0], "has no effect on an antenna that is scanning.")
        if self.scanning and not self.given("elevation_deg", "downtilt_deg"):
            raise KeyProblem("scanning", "needs elevation_deg.")
        return self


class VictimSection(ApportionmentSection, NoiseSection):
    """A receiver at the site, with its protection criteria. No criterion has a default."""

    name: str | None = None
    """The victim's name. By default it is the site's."""
    kind: Literal["earth-station", "fixed-link", "radar", "telescope"] = "earth-station"
    """The kind of victim. A radar responds within one TDD slot, so it takes the downlink at 100 %.
    A telescope takes the mean in watts of beams and traffic. The others take snapshots."""
    frequency_ghz: Positive
    """The victim's centre frequency, at which its path losses are calculated."""
    bandwidth_mhz: Positive | None = None
    """The victim's bandwidth. For a telescope it is by default RA.769's reference bandwidth."""
    antenna: VictimAntennaSection | None = None
    """The antenna of any victim but a telescope. For 0 dBi, write `"isotropic"`."""
    dish: DishSection | None = None
    """A telescope's dish, which then has F.1766's mean gain at a random azimuth. Left out, a
    telescope has 0 dBi in every direction, as in RA.769."""
    protection: ProtectionSection | None = None
    """A telescope's threshold and permitted data loss."""
    long_term_max_i_over_n_db: Level | None = None
    """The long-term protection criterion: the I/N that may be exceeded for `long_term_percent`."""
    long_term_percent: Percent | None = None
    """The time percentage of the long-term criterion."""
    short_term_max_i_over_n_db: Level | None = None
    """The short-term protection criterion: the I/N that may be exceeded for
    `short_term_percent`."""
    short_term_percent: Percent | None = None
    """The time percentage of the short-term criterion."""
    criteria: Annotated[list[CriterionSection], BeforeValidator(as_list)] = []
    """Any number of further protection criteria."""
    acs_db: float | None = Field(default=None, ge=0, le=200)
    """The adjacent-channel selectivity (ACS): how far the victim attenuates power outside its band,
    at every offset. A pass against a channel outside the band needs it, except for a telescope."""
    feeder_loss_db: float = Field(default=0, ge=0, le=100)
    """The loss between the antenna and the receiver's input, where the noise and criteria apply."""
    shielding_loss_db: float = Field(default=0, ge=0, le=100)
    """The loss from site shielding, in every direction. It must not be in the terrain already."""
    polarization_loss_db: float = Field(default=0, ge=0, le=30)
    """The polarization discrimination against the networks."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        for term in TERMS:
            if len(self.given(f"{term}_max_i_over_n_db", f"{term}_percent")) == 1:
                raise KeyProblem(f"{term}_max_i_over_n_db", f"and {term}_percent go together.")
        keys = [each.key for each in self.all_criteria()] + ["threshold"] * bool(self.protection)
        if len(set(keys)) < len(keys):
            raise KeyProblem("criteria", "has a name that is already in use. Give each its own.")
        if self.kind == "telescope":
            self._check_telescope()
        else:
            self._check_receiver()
        return self

    def all_criteria(self) -> list[CriterionSection]:
        """The long and the short term, and then the further ones."""
        terms = [
            CriterionSection(
                name=term.replace("_", "-"),
                max_i_over_n_db=getattr(self, f"{term}_max_i_over_n_db"),
                percent=percent,
            )
            for term in TERMS
            if (percent := getattr(self, f"{term}_percent")) is not None
        ]
        return [*terms, *self.criteria]

    def _check_telescope(self) -> None:
        if idle := self.given(*_NOT_FOR_TELESCOPES):
            raise KeyProblem(idle[0], "has no effect on a telescope. Use dish and protection.")
        if self.protection is None:
            raise KeyProblem("protection", 'is missing. Add { observation = "continuum" }, say.')
        if any(each.max_i_over_n_db is not None for each in self.criteria):
            raise KeyProblem("criteria", "of a telescope must give max_level_dbw_per_mhz.")

    def _check_receiver(self) -> None:
        if idle := self.given("dish", "protection"):
            raise KeyProblem(idle[0], 'has no effect unless kind is "telescope".')
        for key in ("bandwidth_mhz", "antenna"):
            if not self.given(key):
                raise KeyProblem(key, "is missing.")
        self.require_one("noise_temperature_k", "noise_figure_db")
        if not self.all_criteria():
            raise ValueError(
                "needs a protection criterion, such as long_term_max_i_over_n_db with "
                "long_term_percent."
            )
