"""Writes a `loss` study by the Irregular Terrain Model from a SPLAT! site's files."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from geokit.errors import InputError, blame, require_range
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import name_position
from geokit.inputs.antennas.lines import numbers_in, read_lines
from geokit.inputs.antennas.splat import read_elevation_file, read_splat
from geokit.inputs.files.text import read_bytes
from geokit.inputs.splat.location import Location, read_location
from geokit.inputs.splat.parameters import Parameters, find_parameters, read_parameters
from geokit.inputs.splat.values import find_beside
from geokit.result import Notice

# ITM's range of antenna heights.
_HEIGHTS_M = (0.5, 3000.0)
_CELLS_IN_RADIUS = 500
_EVEN_AZIMUTHS = "0\n" + "".join(f"{azimuth} 1.0\n" for azimuth in range(0, 360, 10))


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What SPLAT! takes on its command line, and so is in none of its files."""

    receiver_height_m: float
    radius_km: float
    thresholds_dbuv_per_m: Sequence[float] = ()
    terrain: Path | None = None


@dataclass(frozen=True)
class Converted:
    """The files that were written, the study first, and what their user must know."""

    files: list[Path]
    assumptions: list[str]
    warnings: list[Notice]


def convert_site(site: Path, folder: Path, choices: Choices) -> Converted:
    """Write `study.toml` in a folder, with any antenna pattern. Nothing is overwritten."""
    site = _site_file(site)
    location = read_location(site)
    if (path := find_parameters(site, [Path.cwd()])) is None:
        raise InputError(
            f"There is no {site.stem}.lrp beside {site}, and no splat.lrp there or in the working "
            "folder. One of them must give the frequency and the model's settings."
        )
    parameters = read_parameters(path, site)
    _check(site, location, parameters, choices)
    warnings = list(parameters.warnings)
    patterns, peak_field = _patterns(parameters)
    if patterns and not parameters.erp_w:
        warnings.append(
            Notice(
                "splat-pattern-without-power",
                f"{path.name} has no e.r.p., so the study maps the path loss alone. SPLAT! would "
                "add the antenna's pattern to it.",
                "To use the pattern, fill in [coverage] at the end of the study.",
            )
        )
    notes = [
        f"The site and the model's settings are from SPLAT!'s files {site.name} and {path.name}.",
        *(each.sentence for each in warnings),
    ]
    if lowered := _say_lowered(parameters, peak_field):
        notes.append(lowered)
    text = _study(location, parameters, choices, notes)
    text += _coverage(parameters, choices, bool(patterns), peak_field)
    files = _write_new(folder, {"study.toml": text.encode(), **patterns})
    assumptions = _assumptions(location, parameters, choices)
    return Converted(files, [*assumptions, lowered] if lowered else assumptions, warnings)


def _site_file(site: Path) -> Path:
    """As in SPLAT!, the extension may be left out."""
    if site.suffix.lower() == ".qth":
        return site
    if site.name and (found := find_beside(site.with_name(f"{site.name}.qth"), ".qth")):
        return found
    raise InputError(f"{site} is not a .qth file. Give the file of the transmitter's site.")


def _check(site: Path, location: Location, parameters: Parameters, choices: Choices) -> None:
    with blame(str(site)):
        require_range("for ITM, the antenna's height in metres", location.height_m, *_HEIGHTS_M)
    require_range("--receiver-height-m", choices.receiver_height_m, *_HEIGHTS_M)
    require_range("--radius-km", choices.radius_km, 1, LARGEST_RADIUS_KM)
    for each in choices.thresholds_dbuv_per_m:
        require_range("--threshold-dbuv-per-m", each, -400, 200)
    if choices.thresholds_dbuv_per_m and not parameters.erp_w:
        raise InputError(
            f"--threshold-dbuv-per-m has no effect, since {parameters.path} has no e.r.p. Add that "
            "as its ninth line, in watts."
        )
    if choices.terrain and not choices.terrain.exists():
        raise InputError(f"--terrain is {choices.terrain}, which does not exist.")


def _patterns(parameters: Parameters) -> tuple[dict[str, bytes], float]:
    """The files to write by name, and their greatest field.

    SPLAT! applies the fields as they stand, but a study scales a pattern so that its peak is 1.
    """
    across, down = parameters.azimuth_file, parameters.elevation_file
    # A fault is reported now, under the name of the user's own file.
    if across:
        read_splat(across)
    elif down:
        read_elevation_file(down)
    else:
        return {}, 1.0
    files, peak_field = {"antenna.az": _EVEN_AZIMUTHS.encode()}, 1.0
    for path in filter(None, (across, down)):
        files[f"antenna{path.suffix.lower()}"] = read_bytes(path)
        peak_field *= numbers_in(read_lines(path)[1:], 2, "an angle and a field")[:, 1].max()
    return files, peak_field


def _say_lowered(parameters: Parameters, peak_field: float) -> str:
    if not parameters.erp_w or peak_field == 1:
        return ""
    return (
        f"The pattern's greatest field is {peak_field:.4g}, so the e.r.p. in the main beam is "
        f"{parameters.erp_w * peak_field**2:.6g} W, and not {parameters.erp_w:g} W."
    )


def _assumptions(location: Location, parameters: Parameters, choices: Choices) -> list[str]:
    height = f"{location.height_m:g} m"
    if location.height_feet is not None:
        height += f' ({location.height_feet:g} feet, since it is not marked "m")'
    said = [
        f"The site is at {name_position(location.latitude, location.longitude)}, since SPLAT! "
        f"counts longitude to the west. Its antenna is {height} above the ground.",
        f"The model is ITM, with the settings of {parameters.path}, as in splat -olditm. Without "
        "that switch SPLAT! uses ITWOM, whose results differ.",
        f"The loss is not exceeded for {parameters.time_percent:g} % of the time in "
        f"{parameters.situation_percent:g} % of situations. As in SPLAT!, there is no location "
        "variability.",
        f"The receivers are {choices.receiver_height_m:g} m above the ground, within "
        f"{choices.radius_km:g} km.",
    ]
    if choices.terrain is None:
        said.append("A run downloads Copernicus terrain. SPLAT!'s .sdf files are not read.")
    if not parameters.erp_w:
        return [*said, "There is no e.r.p., so only the path loss is mapped."]
    if not parameters.pattern_file:
        said.append("There is no .az or .el file, so the e.r.p. is the same in every direction.")
    elif not parameters.azimuth_file:
        said.append("There is no .az file, so the pattern is the same at every azimuth.")
    if not choices.thresholds_dbuv_per_m:
        said.append("No threshold is given, so the field strength is mapped but no area is found.")
    return said


def _study(location: Location, parameters: Parameters, choices: Choices, notes: list[str]) -> str:
    subject = "Coverage of" if parameters.erp_w else "Path loss from"
    title = f"{subject} {location.name} at {parameters.frequency_mhz:g} MHz"
    source = _quoted(str(choices.terrain.resolve()) if choices.terrain else "copernicus-90")
    listed = "".join(f"    {_quoted(each)},\n" for each in notes)
    return f"""\
# Made by geokit from-splat. Paths are relative to this file. Units are in the names of the keys.
title = {_quoted(title)}
method = "loss"
notes = [
{listed}]

[site]
name = {_quoted(location.name)}
latitude = {location.latitude}
longitude = {location.longitude}  # east is positive, unlike in SPLAT!
height_m = {location.height_m}  # above the ground

[terrain]
source = {source}  # "copernicus-90" is downloaded; or give a raster, or a folder of .hgt tiles

[grid]
radius_km = {choices.radius_km:g}  # SPLAT!'s -R
cell_m = {10 * math.ceil(100 * choices.radius_km / _CELLS_IN_RADIUS)}

[propagation]
model = "ITM"  # SPLAT!'s -olditm
frequency_ghz = {round(parameters.frequency_mhz / 1000, 12)}
time_percent = {parameters.time_percent:g}  # the loss is not exceeded for this share of the time
situation_percent = {parameters.situation_percent:g}  # and in this share of situations
mdvar = 12  # as in SPLAT!: no location variability
polarization = "{parameters.polarization}"
n0 = {parameters.n0:g}  # SPLAT!'s atmospheric bending constant
climate = "{parameters.climate}"
ground_permittivity = {parameters.ground_permittivity:g}
ground_conductivity_s_per_m = {parameters.ground_conductivity_s_per_m:g}

[loss]
height_m = {choices.receiver_height_m:g}  # of the receivers, above the ground: SPLAT!'s -L
site_transmits = true
# contours_db = [120, 140]  # each encloses the places with less loss

"""


def _coverage(parameters: Parameters, choices: Choices, has_pattern: bool, field: float) -> str:
    """With no e.r.p., it is written as comments, to be filled in."""
    thresholds = ", ".join(f"{each:g}" for each in choices.thresholds_dbuv_per_m)
    lines = [
        "[coverage]",
        f"erp_w = {(parameters.erp_w or 100) * field**2:.8g}  # in the main beam",
        f"field_dbuv_per_m = [{thresholds}]  # the area that reaches each is found"
        if thresholds
        else "# field_dbuv_per_m = [41, 48]  # your thresholds, for the area that reaches each",
    ]
    if has_pattern:
        lines += [
            "[coverage.antenna]",
            'pattern = "antenna.az"  # with any antenna.el beside it',
            "azimuth_deg = 0  # adds to the rotation in the file's first line",
        ]
    return "".join(f"{line}\n" if parameters.erp_w else f"# {line}\n" for line in lines)


def _quoted(text: str) -> str:
    """JSON's strings are TOML's, but for one control character."""
    plain = text.encode(errors="replace").decode()
    return json.dumps(plain, ensure_ascii=False).replace("\x7f", "\\u007f")


def _write_new(folder: Path, contents: dict[str, bytes]) -> list[Path]:
    # An earlier site's antenna.el would be read with this one's antenna.az.
    names = [*contents, *(["antenna.el", "antenna.EL"] if "antenna.az" in contents else [])]
    for name in names:
        if (folder / name).exists():
            raise InputError(
                f"{folder / name} already exists. Choose another folder, or move it away."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        with (folder / name).open("xb") as file:
            file.write(content)
    return [folder / name for name in contents]
