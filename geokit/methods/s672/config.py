"""The study sections of S.672."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geokit.antennas.lobes import wavelengths
from geokit.config.files import Features
from geokit.config.quantities import Level
from geokit.config.section import KeyProblem, Section
from geokit.config.study import Study
from geokit.config.world_grid import WorldGridSection
from geokit.interference.itu.s672 import MODEL_2

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]


class SatelliteSection(Section):
    """The geostationary satellite."""

    longitude: Longitude
    """Orbital position of the satellite, in degrees east."""
    eirp_dbw_per_mhz: Level
    """E.i.r.p. density at the peak of the beam."""
    pointing_error_deg: float = Field(default=0, ge=0, le=5)
    """Greatest angle between the beam's true axis and its aim, in any direction. Each place then
    has the highest gain that such an error can give it."""


class BeamSection(Section):
    """A circular or elliptical beam from a single feed."""

    latitude: Latitude
    """Latitude of the beam's aim point, which must be within the satellite's horizon."""
    longitude: Longitude
    """Longitude of the beam's aim point."""
    gain_dbi: float = Field(ge=10, le=70)
    """Peak gain G_m of the antenna."""
    beamwidth_deg: float = Field(ge=0.05, le=30)
    """Full 3 dB beamwidth. For an elliptical beam, it is along the major axis."""
    minor_beamwidth_deg: float | None = Field(default=None, ge=0.05, le=30)
    """Full 3 dB beamwidth along the minor axis, at least 1/7 of `beamwidth_deg`. By default, the
    beam is circular."""
    orientation_deg: float | None = Field(default=None, ge=-360, le=360)
    """Direction of an elliptical beam's major axis, from east towards north."""
    side_lobe_db: Literal[-20, -25, -30] = -20
    """Level of the near side lobes, relative to the peak. Only Annex 1's forms have -30."""
    form: Literal["recommends-1", "annex-1", "annex-1-model-2"] = "recommends-1"
    """Which gain envelope of S.672 to use: that of recommends 1; that of Annex 1, §1.1, which is
    only for circular beams; or the second model of Annex 1, §2.4.2."""

    @model_validator(mode="after")
    def _has_an_envelope(self) -> Self:
        if len(self.given("minor_beamwidth_deg", "orientation_deg")) == 1:
            raise ValueError("needs both minor_beamwidth_deg and orientation_deg, or neither.")
        # Beyond 7, Table 1 ends the main lobe inside its own 3 dB width.
        if not 1 <= self.beamwidth_deg / (self.minor_beamwidth_deg or self.beamwidth_deg) <= 7:
            raise KeyProblem("minor_beamwidth_deg", "must be from 1/7 of beamwidth_deg to all.")
        if self.form == "annex-1" and self.minor_beamwidth_deg:
            raise KeyProblem("form", 'is "annex-1", which is only for circular beams.')
        if self.form == "recommends-1" and self.side_lobe_db == -30:
            raise KeyProblem("side_lobe_db", 'is -30, which needs a form such as "annex-1".')
        return self


class ShapedBeamSection(Section):
    """A beam that is shaped to an area, by several feeds or by a shaped reflector."""

    coverage: Features
    """[Polygons](stations.md#areas-zones-blocks-and-population) of the coverage area."""
    edge_gain_dbi: float = Field(ge=10, le=70)
    """Gain at the edge of the coverage. The equivalent peak gain is 3 dB higher."""
    frequency_ghz: float = Field(ge=1, le=100)
    """Frequency of the beam. With the diameter, it sets the width of a beamlet."""
    diameter_m: float = Field(ge=0.1, le=30)
    """Diameter D of the reflector: 10 wavelengths or more."""
    focal_length_m: float | None = Field(default=None, ge=0.05, le=100)
    """Focal length F of the reflector, from 0.3 to 3 times the diameter. Every form needs it but
    that of a shaped reflector."""
    offset_m: float | None = Field(default=None, ge=0, le=30)
    """Offset from the parent paraboloid's axis to the reflector's near edge. The form of
    recommends 2 needs it."""
    form: Literal["recommends-2", "annex-1-model-2", "annex-1-shaped-reflector"] = "recommends-2"
    """Which gain envelope of S.672 to use: that of recommends 2, or the second model of Annex 1,
    §2.4.2, for several feeds or for a shaped reflector."""
    roll_off_factor: float | None = Field(default=None, ge=1, le=3)
    """Factor K₁ of Annex 1's second model, which steepens the main lobe. By default, it is 1."""
    side_lobe_factor: float | None = Field(default=None, ge=1, le=2)
    """Factor K₂ of Annex 1's second model: the first side lobe is 20 K₂ dB under the peak. By
    default, it is 1, or 1.25 for a shaped reflector."""
    latitude: Latitude | None = None
    """Latitude of the boresight. Outside the coverage, it makes the antenna class B. By default, it
    is the centre of the coverage, and the class is A."""
    longitude: Longitude | None = None
    """Longitude of the boresight."""

    @model_validator(mode="after")
    def _whole_aim(self) -> Self:
        if len(self.given("latitude", "longitude")) == 1:
            raise ValueError("needs both latitude and longitude, or neither.")
        if self.focal_length_m and not 0.3 <= self.focal_length_m / self.diameter_m <= 3:
            raise KeyProblem("focal_length_m", "must be from 0.3 to 3 times diameter_m.")
        if wavelengths(self.diameter_m, self.frequency_ghz) < 10:
            raise KeyProblem("diameter_m", "must be 10 wavelengths or more.")
        return self

    @model_validator(mode="after")
    def _keys_of_its_form(self) -> Self:
        needed, unused = [], ["focal_length_m", "offset_m"]
        if self.form == "recommends-2":
            needed, unused = ["focal_length_m", "offset_m"], ["roll_off_factor", "side_lobe_factor"]
        elif self.form == MODEL_2:
            needed, unused = ["focal_length_m"], ["offset_m"]
        else:
            unused += ["latitude", "longitude"]
        for key in needed:
            if not self.given(key):
                raise KeyProblem(key, f'is missing, and form = "{self.form}" needs it.')
        if given := self.given(*unused):
            raise KeyProblem(given[0], f'has no effect with form = "{self.form}". Remove it.')
        return self


class ContourSection(Section):
    """The contours to draw: up to 20 of each kind."""

    relative_gain_db: list[Annotated[float, Field(ge=-70, lt=0)]] = Field(
        default=[-3, -6, -10, -20], min_length=1, max_length=20
    )
    """Levels of the gain contours, relative to the peak."""
    pfd_dbw_per_m2_mhz: list[Level] | None = Field(default=None, min_length=1, max_length=20)
    """Levels of the pfd contours. By default, there is one every 5 dB."""


class BeamStudy(Study):
    satellite: SatelliteSection
    beam: BeamSection | None = None
    """A beam from a single feed. Give this or `shaped_beam`."""
    shaped_beam: ShapedBeamSection | None = None
    contours: ContourSection = ContourSection()
    grid: WorldGridSection = WorldGridSection()
    """The map's bounds and cells, up to 4 million. By default, it covers the lowest contour."""

    @model_validator(mode="after")
    def _one_beam(self) -> Self:
        self.require_one("beam", "shaped_beam")
        return self
