"""The study sections of S.672."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geokit.antennas.lobes import wavelengths
from geokit.config.files import Features
from geokit.config.quantities import Level
from geokit.config.section import KeyProblem, Section
from geokit.config.study import Study
from geokit.config.world_grid import WorldGridSection

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]


class SatelliteSection(Section):
    """The geostationary satellite."""

    longitude: Longitude
    """Degrees east, of its place over the equator."""
    eirp_dbw_per_mhz: Level
    """At the beam's peak."""


class BeamSection(Section):
    """A round or elliptical beam from a single feed."""

    latitude: Latitude
    """Where it is aimed, within the satellite's horizon."""
    longitude: Longitude
    """Where it is aimed."""
    gain_dbi: float = Field(ge=10, le=70)
    """G_m, at the peak."""
    beamwidth_deg: float = Field(ge=0.05, le=30)
    """The full 3 dB width, along an ellipse's major axis."""
    minor_beamwidth_deg: float | None = Field(default=None, ge=0.05, le=30)
    """An ellipse's other width, down to 1/7 of the first. Left out, the beam is round."""
    orientation_deg: float | None = Field(default=None, ge=-360, le=360)
    """Of an ellipse's major axis, from east towards north."""
    side_lobe_db: Literal[-20, -25, -30] = -20
    """The near side lobes, relative to the peak. Only Annex 1's form has -30."""
    form: Literal["recommends-1", "annex-1"] = "recommends-1"
    """Which of the text's envelopes. Annex 1's is for round beams."""

    @model_validator(mode="after")
    def _has_an_envelope(self) -> Self:
        if len(self.given("minor_beamwidth_deg", "orientation_deg")) == 1:
            raise ValueError("needs both minor_beamwidth_deg and orientation_deg, or neither.")
        # Beyond 7, Table 1 ends the main lobe inside its own 3 dB width.
        if not 1 <= self.beamwidth_deg / (self.minor_beamwidth_deg or self.beamwidth_deg) <= 7:
            raise KeyProblem("minor_beamwidth_deg", "must be from 1/7 of beamwidth_deg to all.")
        if self.form == "annex-1" and self.minor_beamwidth_deg:
            raise KeyProblem("form", 'is "annex-1", which is only for round beams.')
        if self.form != "annex-1" and self.side_lobe_db == -30:
            raise KeyProblem("side_lobe_db", 'is -30, which only form = "annex-1" defines.')
        return self


class ShapedBeamSection(Section):
    """A beam that is shaped to an area, from a reflector with several feeds."""

    coverage: Features
    """[Polygons](stations.md#areas-zones-blocks-and-population) of the area served."""
    edge_gain_dbi: float = Field(ge=10, le=70)
    """At the coverage's edge. The peak is 3 dB more."""
    frequency_ghz: float = Field(ge=1, le=100)
    """With the diameter, it sets the width of a beamlet."""
    diameter_m: float = Field(ge=0.1, le=30)
    """D, the reflector's: 10 wavelengths or more."""
    focal_length_m: float = Field(ge=0.05, le=100)
    """F, from 0.3 to 3 times the diameter."""
    offset_m: float = Field(ge=0, le=30)
    """From the parent paraboloid's axis to the reflector's near edge."""
    latitude: Latitude | None = None
    """Of the boresight. Outside the coverage, it makes the antenna class B. Left out, it is the
    coverage's centre, and the class is A."""
    longitude: Longitude | None = None
    """Of the boresight."""

    @model_validator(mode="after")
    def _whole_aim(self) -> Self:
        if len(self.given("latitude", "longitude")) == 1:
            raise ValueError("needs both latitude and longitude, or neither.")
        if not 0.3 <= self.focal_length_m / self.diameter_m <= 3:
            raise KeyProblem("focal_length_m", "must be from 0.3 to 3 times diameter_m.")
        if wavelengths(self.diameter_m, self.frequency_ghz) < 10:
            raise KeyProblem("diameter_m", "must be 10 wavelengths or more.")
        return self


class ContourSection(Section):
    """The contours to draw: up to 20 of each kind."""

    relative_gain_db: list[Annotated[float, Field(ge=-70, lt=0)]] = Field(
        default=[-3, -6, -10, -20], min_length=1, max_length=20
    )
    """Relative to the peak."""
    pfd_dbw_per_m2_mhz: list[Level] | None = Field(default=None, min_length=1, max_length=20)
    """Left out, there is one every 5 dB."""


class BeamStudy(Study):
    satellite: SatelliteSection
    beam: BeamSection | None = None
    """Give this or `shaped_beam`."""
    shaped_beam: ShapedBeamSection | None = None
    contours: ContourSection = ContourSection()
    grid: WorldGridSection = WorldGridSection()
    """Left out, the map holds the lowest contour. It may have 4 million cells."""

    @model_validator(mode="after")
    def _one_beam(self) -> Self:
        self.require_one("beam", "shaped_beam")
        return self
