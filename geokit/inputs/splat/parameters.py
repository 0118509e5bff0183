"""A .lrp file: the settings of the Irregular Terrain Model, and the transmitter's e.r.p."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from geokit.errors import InputError, blame
from geokit.inputs.antennas.lines import Line
from geokit.inputs.splat.values import find_beside, measure, numbered_lines, value_of, wrong_line
from geokit.inputs.tables.vocabulary import DIPOLE_GAIN_DBI
from geokit.result import Notice

# By SPLAT!'s codes, from 1 and from 0.
_CLIMATES = (
    "equatorial",
    "continental subtropical",
    "maritime subtropical",
    "desert",
    "continental temperate",
    "maritime temperate over land",
    "maritime temperate over sea",
)
_POLARIZATIONS = ("horizontal", "vertical")
_REQUIRED_LINES = 8


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """What a .lrp file holds, and the pattern files that go with it.

    Attributes:
        erp_w: None if the file has none, or has 0.
        azimuth_file, elevation_file: SPLAT! finds them by the name of the .lrp file.
    """

    path: Path
    ground_permittivity: float
    ground_conductivity_s_per_m: float
    n0: float
    frequency_mhz: float
    climate: str
    polarization: str
    situation_percent: float
    time_percent: float
    erp_w: float | None
    azimuth_file: Path | None
    elevation_file: Path | None
    warnings: list[Notice]

    @property
    def pattern_file(self) -> Path | None:
        return self.azimuth_file or self.elevation_file

    @property
    def files(self) -> list[Path]:
        return [each for each in (self.path, self.azimuth_file, self.elevation_file) if each]


def find_parameters(site: Path, other_folders: Sequence[Path] = ()) -> Path | None:
    """The site's own .lrp file; or else splat.lrp, beside it or in one of some other folders."""
    shared = [
        folder / name for folder in (site.parent, *other_folders) for name in ("splat", "SPLAT")
    ]
    return next(filter(None, (find_beside(each, ".lrp") for each in (site, *shared))), None)


def read_parameters(path: Path, site: Path) -> Parameters:
    """For the site whose .qth file is given."""
    lines, warnings = [line for line in numbered_lines(path) if value_of(line)], []
    if path.stem != site.stem:
        words = f"{site.name} has no .lrp file of its own, so it takes {path.name}, as in SPLAT!."
        warnings.append(Notice("splat-shared-parameters", words))
        warnings += unused_patterns(site)
    with blame(str(path)):
        if len(lines) not in (_REQUIRED_LINES, _REQUIRED_LINES + 1):
            raise InputError(
                f"a .lrp file has {_REQUIRED_LINES} values, one on each line, and then may have "
                f"the e.r.p. This one has {len(lines)}."
            )
        return Parameters(
            path=path,
            ground_permittivity=_number(lines[0], "the ground's relative permittivity", 1, 1000),
            ground_conductivity_s_per_m=_number(lines[1], "the conductivity in S/m", 1e-6, 100),
            n0=_number(lines[2], "the surface refractivity in N-units", 250, 400),
            frequency_mhz=_number(lines[3], "the frequency in MHz", 20, 20_000),
            climate=_coded(lines[4], "the radio climate", _CLIMATES, 1),
            polarization=_coded(lines[5], "the polarization", _POLARIZATIONS, 0),
            situation_percent=_percent(lines[6], "situations"),
            time_percent=_percent(lines[7], "time"),
            erp_w=_erp_w(lines[8], path, warnings) if len(lines) > _REQUIRED_LINES else None,
            azimuth_file=find_beside(path, ".az"),
            elevation_file=find_beside(path, ".el"),
            warnings=warnings,
        )


def unused_patterns(site: Path) -> list[Notice]:
    """The warning, if any, for a site that has pattern files but no .lrp file of its own."""
    if not (own := find_beside(site, ".az") or find_beside(site, ".el")):
        return []
    words = f"{own.name} is not used. As in SPLAT!, a pattern goes with the .lrp file of its name."
    return [Notice("splat-pattern-unused", words, f"To use it, add {site.stem}.lrp.")]


def _number(line: Line, name: str, lowest: float, highest: float) -> float:
    wanted = f"{name}, from {lowest:g} to {highest:g}"
    number, _ = measure(line, wanted)
    if not lowest <= number <= highest:
        raise wrong_line(line, wanted)
    return number


def _percent(line: Line, of: str) -> float:
    wanted = f"the fraction of {of}, over 0 and under 1, such as 0.5 for 50 %"
    fraction, _ = measure(line, wanted)
    if not 0 < fraction < 1:
        raise wrong_line(line, wanted)
    return round(100 * fraction, 8)


def _coded(line: Line, name: str, words: tuple[str, ...], first: int) -> str:
    codes: dict[float, str] = dict(enumerate(words, first))
    wanted = f"{name}: {', '.join(f'{code} ({word})' for code, word in codes.items())}"
    code, _ = measure(line, wanted)
    if code not in codes:
        raise wrong_line(line, wanted)
    return codes[code]


def _erp_w(line: Line, path: Path, warnings: list[Notice]) -> float | None:
    wanted = "the e.r.p. in watts, or 0 for none"
    power, unit = measure(line, wanted, ("w", "watt", "watts", "dbm"))
    if unit == "dbm" and abs(power) <= 150:
        words = f"The power of {power:g} dBm in {path.name} is an e.i.r.p., as SPLAT! takes it."
        warnings.append(Notice("splat-power-in-dbm", words))
        return float(f"{10 ** ((power - 30 - DIPOLE_GAIN_DBI) / 10):.6g}")
    if unit == "dbm" or not 0 <= power <= 1e12:
        raise wrong_line(line, wanted)
    return power or None
