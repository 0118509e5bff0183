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
    """A [reference pattern's name](antennas.md#reference-patterns) or a [file](antennas.md#files);
    from Python, a `Pattern`."""
    pattern_name: str | None = None
    """Which of a file's [several patterns](antennas.md#files-with-several-patterns) to use: its
    name, or some words of it. By default it is chosen by frequency."""
    gain_dbi: float | None = None
    """The peak gain. It replaces a file's own, and keeps the shape."""
    diameter_m: float | None = None
    """Of a dish."""
    efficiency: float | None = None
    """Of a dish's aperture, from 0 to 1, with `diameter_m`."""
    beamwidth_deg: float | None = None
    """Of a dish, in full between its 3 dB points."""
    azimuth_beamwidth_deg: float | None = None
    """Of an F.1336 sector; or of one M.2101 element, by default 65."""
    elevation_beamwidth_deg: float | None = None
    """F.1336: by default from the gain. M.2101: of one element, by default 65."""
    electrical_downtilt_deg: float | None = None
    """F.1336: a tilt that lowers the beam all round."""
    side_lobes: Literal["peak", "average"] | None = None
    """F.1336 and SA.509: the peak for one interferer, or the average for a sum over many."""
    design: Literal["ordinary", "improved"] | None = None
    """F.1336: by default improved. It matters up to 3 GHz for an omni and 6 GHz for a sector."""
    rows: int | None = None
    """M.2101: elements up the panel."""
    columns: int | None = None
    """M.2101: elements across it."""
    element_gain_dbi: float | None = None
    """M.2101: by default 5. Or give the whole array's `gain_dbi`."""
    front_to_back_db: float | None = None
    """M.2101: an element's A<sub>m</sub>, by default 30."""
    vertical_side_lobe_loss_db: float | None = None
    """M.2101: an element's SLA<sub>v</sub>, by default 30."""
    row_spacing_wavelengths: float | None = None
    """M.2101: by default 0.5."""
    column_spacing_wavelengths: float | None = None
    """M.2101: by default 0.5."""
    correlation: float | None = None
    """M.2101: by default 1. With 0 one element is left, as for unwanted emissions."""
    beam_azimuth_deg: float | None = None
    """M.2101: to the right of the panel's axis, by default 0."""
    beam_elevation_deg: float | None = None
    """M.2101: **up** from the panel's axis, by default 0. The peak gain is that of a beam straight
    ahead."""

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
    """The mechanical tilt upwards: the back falls as the front rises. By default it is level."""
    downtilt_deg: float | None = Field(default=None, ge=-90, le=90)
    """Or the same downwards."""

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
    """Clockwise from true north. An antenna that is alike all round needs none."""
