"""The sections of a study that describe an antenna, for any method."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, ValidationInfo, model_validator

from geokit import antennas
from geokit.antennas import Pattern
from geokit.antennas.pattern import Mounted
from geokit.config.files import find_file
from geokit.config.section import Section, written
from geokit.errors import InputError
from geokit.inputs.antennas.fitting import Antenna, FittedAntenna, fit_antenna
from geokit.inputs.antennas.names import KEYS, offer_names, parse_name, split_pattern_name
from geokit.result.provenance import Provenance
from geokit.scenario.loading import enter_steered

_CLASSES = {name: getattr(antennas, name) for name in antennas.__all__ if name != "Pattern"}
_CLASSES["Mounted"] = Mounted


def _record(value: Any) -> Any:
    """A Pattern is recorded whole, so that its summary can be run again."""
    if not isinstance(value, Pattern):
        return str(value) if isinstance(value, Path) else value
    arguments = {key: _record(each) for key, each in value.arguments().items()}
    return {"class": type(value).__name__, **arguments}


def _rebuild(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    arguments = {key: _rebuild(each) for key, each in value.items() if key != "class"}
    try:
        return _CLASSES[value["class"]](**arguments)
    except (KeyError, TypeError):
        raise ValueError("is a table; it must be a pattern's name or a file's path.") from None


@written("text", "path")
def _source(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, Pattern) and type(value) not in _CLASSES.values():
        raise ValueError(
            f"is a {type(value).__name__}, which a summary cannot record. Give its gains as a "
            "Tabulated or a Planar."
        )
    try:
        if isinstance(value, Pattern | Mapping):
            return _rebuild(value)
        if isinstance(value, str) and parse_name(value):
            return value
    except InputError as error:
        raise ValueError(f"cannot be used. {error}") from None
    source, name = split_pattern_name(value) if isinstance(value, str) else (value, None)
    try:
        path = find_file(source, info)
    except ValueError as error:
        hint = offer_names(str(value))
        raise ValueError(f"{error} Give a path or a pattern's name. {hint}") from None
    return f"{path} (pattern_name={name})" if name else path


PatternSource = Annotated[Any, PlainValidator(_source), PlainSerializer(_record)]


class PatternSection(Section):
    """An [antenna](antennas.md). A key that its pattern does not use is an error."""

    ALONE = "pattern"

    pattern: PatternSource = "isotropic"
    """The antenna pattern: a [reference pattern's name](antennas.md#reference-patterns) or a
    [file](antennas.md#files). From Python, it may be a `Pattern`."""
    pattern_name: str | None = None
    """Which of a file's [several patterns](antennas.md#files-with-several-patterns) to use: its
    name, or some words of it. By default it is chosen by frequency."""
    gain_dbi: float | None = None
    """The antenna's peak gain. It replaces that of a pattern file, and keeps the shape."""
    diameter_m: float | None = None
    """The diameter of a dish antenna."""
    efficiency: float | None = None
    """The aperture efficiency of a dish antenna, from 0 to 1. It needs `diameter_m`."""
    beamwidth_deg: float | None = None
    """The full 3 dB beamwidth of a dish antenna."""
    azimuth_beamwidth_deg: float | None = None
    """The 3 dB beamwidth in azimuth of an F.1336 sector, or of one M.2101 element (by default
    65)."""
    elevation_beamwidth_deg: float | None = None
    """The 3 dB beamwidth in elevation of an F.1336 antenna (by default from its gain), or of one
    M.2101 element (by default 65)."""
    electrical_downtilt_deg: float | None = None
    """F.1336: the electrical downtilt, which lowers the beam at every azimuth."""
    side_lobes: Literal["peak", "average"] | None = None
    """F.1336 and SA.509: peak side lobes for single-entry interference, or average ones for an
    aggregate."""
    design: Literal["ordinary", "improved"] | None = None
    """F.1336: the side-lobe performance, by default improved. It matters up to 3 GHz for an
    omnidirectional antenna, and up to 6 GHz for a sector."""
    rows: int | None = None
    """M.2101: the number of rows of elements in the array."""
    columns: int | None = None
    """M.2101: the number of columns of elements in the array."""
    element_gain_dbi: float | None = None
    """M.2101: the gain of one element, by default 5. Or give the whole array's `gain_dbi`."""
    front_to_back_db: float | None = None
    """M.2101: an element's front-to-back ratio A<sub>m</sub>, by default 30."""
    vertical_side_lobe_loss_db: float | None = None
    """M.2101: an element's vertical side-lobe attenuation SLA<sub>v</sub>, by default 30."""
    row_spacing_wavelengths: float | None = None
    """M.2101: the vertical spacing of the elements, by default 0.5."""
    column_spacing_wavelengths: float | None = None
    """M.2101: the horizontal spacing of the elements, by default 0.5."""
    correlation: float | None = None
    """M.2101: the correlation between the elements, by default 1. With 0 the pattern is that of one
    element, as for unwanted emissions."""
    beam_azimuth_deg: float | None = None
    """M.2101: the beam's angle to the right of the panel's axis, by default 0."""
    beam_elevation_deg: float | None = None
    """M.2101: the beam's angle **up** from the panel's axis, by default 0. The peak gain is that of
    a beam straight ahead."""
    sub_array_elements: int | None = None
    """M.2101: the number of elements in each vertical sub-array, by default 1. With more, `rows`
    and `row_spacing_wavelengths` count and separate the sub-arrays."""
    sub_array_spacing_wavelengths: float | None = None
    """M.2101: the spacing of the elements within a sub-array, by default 0.7."""
    sub_array_downtilt_deg: float | None = None
    """M.2101: the fixed electrical downtilt of each sub-array, by default 0."""
    element_factor: float | None = None
    """M.2101: the factor of the parabola in an element's pattern, by default 12."""
    normalised: bool | None = None
    """M.2101: whether the gain is scaled so that the array radiates exactly the power given, which
    is then its total radiated power (TRP). By default it is not."""

    def antenna(self, frequency_ghz: float, **if_needed: float | None) -> FittedAntenna:
        """The caller enters it in the provenance."""
        parameters = {key: getattr(self, key) for key in KEYS}
        return fit_antenna(
            self.pattern, frequency_ghz=frequency_ghz, if_needed=if_needed, **parameters
        )

    def steered(
        self, frequency_ghz: float, provenance: Provenance, **if_needed: float | None
    ) -> Antenna:
        """The antenna, entered in the provenance, for a method that points it."""
        return enter_steered(self.antenna(frequency_ghz, **if_needed), provenance)


class TiltedAntennaSection(PatternSection):
    """An antenna that its method turns, with a mechanical tilt given upwards or downwards."""

    elevation_deg: float | None = Field(default=None, ge=-90, le=90)
    """The antenna's mechanical tilt upwards: the back falls as the front rises. By default it is
    level."""
    downtilt_deg: float | None = Field(default=None, ge=-90, le=90)
    """The antenna's mechanical tilt downwards, in place of `elevation_deg`."""

    @model_validator(mode="after")
    def _one_tilt(self) -> Self:
        self.require_one("elevation_deg", "downtilt_deg", optional=True)
        return self

    @property
    def pointing_elevation_deg(self) -> float:
        return (self.elevation_deg or 0.0) - (self.downtilt_deg or 0.0)


class AntennaSection(TiltedAntennaSection):
    """An antenna with a pointing of its own."""

    azimuth_deg: float | None = Field(default=None, ge=-360, le=360)
    """The antenna's azimuth, clockwise from true north. An omnidirectional antenna needs none."""
