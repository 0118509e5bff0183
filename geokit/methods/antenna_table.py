"""The study tables that describe an antenna, for any method."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, ValidationInfo, model_validator

from geokit import antennas
from geokit.antennas import Pattern
from geokit.antennas.pattern import Mounted
from geokit.errors import InputError, suggest
from geokit.inputs.antenna_names import KEYS, PATTERNS, parse_name
from geokit.inputs.antennas import Antenna, FittedAntenna, fit_antenna
from geokit.methods.keys import Table, find_file
from geokit.methods.ledger import Ledger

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
    try:
        return find_file(value, info)
    except ValueError as error:
        hint = suggest(str(value).partition("(")[0].strip(), PATTERNS)
        raise ValueError(f"{error} Give a path or a pattern's name. {hint}") from None


PatternSource = Annotated[Any, PlainValidator(_source), PlainSerializer(_record)]


class PatternTable(Table):
    """An antenna that its method points. A name, a path or a Pattern may stand for the table."""

    pattern: PatternSource = "isotropic"
    gain_dbi: float | None = None
    diameter_m: float | None = None
    efficiency: float | None = None
    beamwidth_deg: float | None = None
    azimuth_beamwidth_deg: float | None = None
    elevation_beamwidth_deg: float | None = None
    electrical_downtilt_deg: float | None = None
    side_lobes: Literal["peak", "average"] | None = None
    design: Literal["ordinary", "improved"] | None = None
    rows: int | None = None
    columns: int | None = None
    element_gain_dbi: float | None = None
    front_to_back_db: float | None = None
    vertical_side_lobe_loss_db: float | None = None
    row_spacing_wavelengths: float | None = None
    column_spacing_wavelengths: float | None = None
    correlation: float | None = None
    beam_azimuth_deg: float | None = None
    beam_elevation_deg: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _pattern_alone(cls, given: Any) -> Any:
        return {"pattern": given} if isinstance(given, str | Path | Pattern) else given

    def antenna(self, frequency_ghz: float, **if_needed: float | None) -> FittedAntenna:
        """The caller adds its `files` and `assumptions` to the result's."""
        parameters = {key: getattr(self, key) for key in KEYS}
        return fit_antenna(
            self.pattern, frequency_ghz=frequency_ghz, if_needed=if_needed, **parameters
        )

    def steered(self, frequency_ghz: float, ledger: Ledger, **if_needed: float | None) -> Antenna:
        """The antenna, entered in the ledger, for a method that points it."""
        return ledger.enter_steered(self.antenna(frequency_ghz, **if_needed))


class TiltedAntennaTable(PatternTable):
    """An antenna that its method turns, with a mechanical tilt given upwards or downwards."""

    elevation_deg: float | None = Field(default=None, ge=-90, le=90)
    downtilt_deg: float | None = Field(default=None, ge=-90, le=90)

    @model_validator(mode="after")
    def _one_tilt(self) -> Self:
        self.require_one("elevation_deg", "downtilt_deg", optional=True)
        return self

    @property
    def pointing_elevation_deg(self) -> float:
        return (self.elevation_deg or 0.0) - (self.downtilt_deg or 0.0)


class AntennaTable(TiltedAntennaTable):
    """An antenna with a pointing of its own."""

    azimuth_deg: float | None = Field(default=None, ge=-360, le=360)
