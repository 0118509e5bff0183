"""Planet PAFX antenna archives: an index in XML, and a further XML file for each pattern."""

import zipfile
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from geokit.antennas.two_cuts import SLACK_DB, Cut
from geokit.errors import InputError, blame
from geokit.inputs.antennas.cuts import (
    AS_IN_MSI,
    DIPOLE_DBI,
    Entry,
    PatternFile,
    require_full_circle,
)
from geokit.inputs.antennas.lines import number_in, require_small
from geokit.inputs.files.limits import open_archive
from geokit.inputs.files.text import decode
from geokit.inputs.files.xml_text import fields_of, parse_xml
from geokit.result import Notice

_INDEX = "antenna.paf"
_TO_DBI = {"dbi": 0.0, "dbd": DIPOLE_DBI}
_SETTING = (
    "MeasurementFrequencyMHz",
    "MinimumFrequencyMHz",
    "MaximumFrequencyMHz",
    "ElectricalTiltDegrees",
    "ElectricalAzimuthDegrees",
    "ElectricalBeamwidthDegrees",
)


def is_pafx(path: Path) -> bool:
    if path.suffix.lower() == ".pafx":
        return True
    if not zipfile.is_zipfile(path):
        return False
    with open_archive(path) as archive:
        return _INDEX in map(str.lower, archive.namelist())


def read_pafx(path: Path) -> list[Entry]:
    with blame(str(path)):
        listed = _part(path, _INDEX).findall("Patterns/Pattern")
        if not listed:
            raise InputError(f"Its {_INDEX} lists no pattern.")
        return [_entry(path, fields_of(each)) for each in listed]


def _part(path: Path, name: str) -> Element:
    """It is read in memory: nothing is unpacked to the disk."""
    with open_archive(path) as archive:
        parts = {part.filename.lower(): part for part in archive.infolist()}
        if (part := parts.get(name.lower())) is None:
            raise InputError(f'The archive lacks "{name}".')
        require_small(Path(name), part.file_size, " unpacked")
        with archive.open(part) as stream:
            data = stream.read(part.file_size)
    text, _ = decode(data, name)
    with blame(name):
        return parse_xml(text)


def _number(fields: dict[str, str], tag: str) -> float | None:
    return number_in(fields[tag], tag) if fields.get(tag) else None


def _entry(path: Path, fields: dict[str, str]) -> Entry:
    low, high = _number(fields, "MinimumFrequencyMHz"), _number(fields, "MaximumFrequencyMHz")
    return Entry(
        name=fields.get("Name") or fields.get("AntennaPatternsEntryName", ""),
        read=partial(_pattern, path, fields),
        frequency_mhz=_number(fields, "MeasurementFrequencyMHz"),
        band_mhz=(low, high) if low and high else None,
        setting=tuple(_number(fields, tag) for tag in _SETTING),
        cross_polar=fields.get("PolarizationType", "").lower().startswith(("cross", "x")),
    )


def _pattern(path: Path, fields: dict[str, str]) -> PatternFile:
    gain, unit = _number(fields, "BoresightGain"), fields.get("BoresightGainUnit", "")
    if gain is None or unit.lower() not in _TO_DBI:
        raise InputError("It needs a BoresightGain, and a BoresightGainUnit of dBi or dBd.")
    cuts = _part(path, fields.get("AntennaPatternsEntryName", ""))
    across = cuts.findall("HorizontalPatterns/HorizontalPattern")
    upward = cuts.findall("VerticalPatterns/VerticalPattern")
    frequency_mhz = _number(fields, "MeasurementFrequencyMHz")
    file = PatternFile(
        files=[path],
        horizontal=_principal_cut(across, "horizontal", "Inclination"),
        peak_gain_dbi=gain + _TO_DBI[unit.lower()],
        frequency_ghz=frequency_mhz / 1000 if frequency_mhz else None,
        downtilt_deg=_number(fields, "ElectricalTiltDegrees") or 0.0,
        assumptions=[AS_IN_MSI],
    )
    if upward:
        angles, losses = _principal_cut(upward, "vertical", "Orientation")
        file.set_vertical(-angles, losses)
    if len(across) > 1 or len(upward) > 1:
        file.assumptions.append(
            Notice(
                "antenna-principal-cuts",
                "Of its many cuts, only the two through the boresight are read.",
            )
        )
    return file


def _principal_cut(elements: list[Element], plane: str, place: str) -> Cut:
    cuts = [fields_of(each) for each in elements]
    if len(cuts) > 1:
        cuts = [each for each in cuts if not _number(each, place)]
    if len(cuts) != 1:
        raise InputError(f"It needs one {plane} cut with an {place} of 0, and has {len(cuts)}.")
    cut, name = cuts[0], f"The {plane} cut"
    start, end, step = (
        number_in(cut.get(tag, ""), tag) for tag in ("StartAngle", "EndAngle", "Step")
    )
    gains = np.array(
        [number_in(each, "A gain") for each in cut.get("Gains", "").strip(";").split(";")]
    )
    angles = start + step * np.arange(len(gains))
    if abs(angles[-1] - end) > abs(step) / 2:
        raise InputError(
            f"{name} has {len(gains)} gains, which do not run from {start:g}° to {end:g}° in steps "
            f"of {step:g}°."
        )
    if gains.max() > SLACK_DB:
        raise InputError(f"{name} reaches {gains.max():g} dB, but must be relative to the peak.")
    if plane == "horizontal" or np.abs(angles).max() > 90:
        require_full_circle(name, angles)
    return angles, -gains
