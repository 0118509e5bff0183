"""The reference patterns by name, and how each is made from the parameters that people have."""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

from geokit import antennas
from geokit.antennas import Pattern
from geokit.antennas.beam_forming import EXTENSIONS
from geokit.antennas.choices import CHOICES, require_choice
from geokit.antennas.lobes import PERFECT_GAIN_DB, USUAL_GAIN_DB, RatedDish, wavelengths
from geokit.antennas.radars import ONE_WATT_GAIN_DBI
from geokit.errors import InputError, require_range
from geokit.result import Notice

_ARRAY_KEYS = tuple(each.name for each in dataclasses.fields(antennas.M2101))
_FLAGS = dict.fromkeys(("true", "yes", "1", "1.0"), True)
_FLAGS |= dict.fromkeys(("false", "no", "0", "0.0"), False)
KEYS = (
    *("gain_dbi", "diameter_m", "beamwidth_deg", "efficiency", "electrical_downtilt_deg"),
    "pattern_name",
    *CHOICES,
    *_ARRAY_KEYS,
)


class Parameters:
    """An antenna's parameters, with a record of which were used and what was assumed."""

    def __init__(self, name: str, frequency_ghz: float | None, values: Mapping[str, Any]) -> None:
        self.name, self.known_frequency_ghz, self._values = name, frequency_ghz, values
        self.used: set[str] = set()
        self.assumptions: list[Notice] = []

    @property
    def frequency_ghz(self) -> float:
        if self.known_frequency_ghz is None:
            raise InputError(f"{self.name} needs frequency_ghz.")
        require_range("frequency_ghz", self.known_frequency_ghz, 0.001, 1000)
        return self.known_frequency_ghz

    def has(self, key: str) -> bool:
        return key in self._values

    def number(self, key: str) -> float:
        if not self.has(key):
            raise InputError(f"{self.name} needs {key}.")
        self.used.add(key)
        try:
            return float(self._values[key])
        except (TypeError, ValueError):
            raise InputError(f'{key} is "{self._values[key]}"; it must be a number.') from None

    def text(self, key: str) -> str | None:
        self.used.add(key)
        return str(self._values[key]) if self.has(key) else None

    def flag(self, key: str) -> bool:
        word = (self.text(key) or "false").lower()
        if word not in _FLAGS:
            raise InputError(f'{key} is "{word}"; it must be true or false.')
        return _FLAGS[word]

    def within(self, key: str, lowest: float, highest: float) -> float:
        require_range(key, self.number(key), lowest, highest)
        return self.number(key)

    def numbers(self, *keys: str) -> dict[str, Any]:
        """Those of the keys that were given."""
        return {key: self.number(key) for key in keys if self.has(key)}

    def choice(self, key: str, default: str) -> Any:
        self.used.add(key)
        if not self.has(key):
            self.assume(Notice("antenna-default-parameter", f'{key} is "{default}" by default.'))
        value = str(self._values.get(key, default)).lower()
        require_choice(key, value)
        return value

    def assume(self, notice: Notice) -> None:
        self.assumptions.append(notice.about(f"{self.name} antenna"))


def _isotropic(given: Parameters) -> Pattern:
    gain_dbi = given.numbers("gain_dbi").get("gain_dbi", 0.0)
    if gain_dbi:
        given.assume(Notice("antenna-isotropic-gain", "It has its full gain in every direction."))
    return antennas.Isotropic(peak_gain_dbi=gain_dbi)


def _rated(kind: type[RatedDish], given: Parameters, **form: bool) -> Pattern:
    per_metre, diameter_m = wavelengths(1, given.frequency_ghz), None
    if given.has("diameter_m"):
        diameter_m = given.within("diameter_m", 0.01, 1000)
    if given.has("gain_dbi"):
        gain_dbi = given.number("gain_dbi")
        if diameter_m is None:
            given.assume(
                Notice(
                    "antenna-size-from-gain",
                    "Its size follows from its gain, as 20 log(D/λ) = gain - 7.7.",
                )
            )
    elif diameter_m is not None:
        gain_dbi = 20 * math.log10(diameter_m * per_metre)
        if given.has("efficiency"):
            gain_dbi += PERFECT_GAIN_DB + 10 * math.log10(given.within("efficiency", 0.1, 1))
        else:
            gain_dbi += USUAL_GAIN_DB
            given.assume(
                Notice(
                    "antenna-gain-from-size",
                    "Its gain is 20 log(D/λ) + 7.7 dBi, an efficiency of 60 %.",
                )
            )
    elif given.has("beamwidth_deg"):
        width_deg = given.within("beamwidth_deg", 0.001, 180)
        gain_dbi, diameter_m = 44.5 - 20 * math.log10(width_deg), 70 / width_deg / per_metre
        given.assume(
            Notice(
                "antenna-gain-from-beamwidth",
                "Its gain and size follow from its beamwidth, as in F.699.",
            )
        )
    else:
        raise InputError(f"{given.name} needs gain_dbi, diameter_m or beamwidth_deg.")
    if kind in (antennas.S465, antennas.S580) or form.get("original"):
        given.assume(
            Notice(
                "antenna-main-lobe-assumed",
                "It defines no main lobe. F.699's is used, down to the first side lobes.",
            )
        )
    elif kind is antennas.SA509:
        form = {"side_lobes": given.choice("side_lobes", "peak")}
    return kind(
        peak_gain_dbi=gain_dbi, frequency_ghz=given.frequency_ghz, diameter_m=diameter_m, **form
    )


def _sized(kind: Callable[..., Pattern], gain_db: float, given: Parameters) -> Pattern:
    """`gain_db` is the pattern's peak gain less 20 log(D/λ)."""
    if given.has("diameter_m"):
        return kind(diameter_m=given.number("diameter_m"), frequency_ghz=given.frequency_ghz)
    if not given.has("gain_dbi"):
        raise InputError(f"{given.name} needs diameter_m or gain_dbi.")
    gain_dbi = given.within("gain_dbi", 0, 100)
    size = 10 ** ((gain_dbi - gain_db) / 20)
    if kind is antennas.S1428 and size > 100:
        # Its gain steps up by 0.7 dB at 100 wavelengths, so no dish has a gain within the step.
        size = max(10 ** ((gain_dbi - 8.4) / 20), 100.001)
    given.assume(Notice("antenna-size-from-gain", "Its size follows from its gain."))
    diameter_m = size / wavelengths(1, given.frequency_ghz)
    return kind(diameter_m=diameter_m, frequency_ghz=given.frequency_ghz)


def _f1336(given: Parameters, *, sector: bool) -> Pattern:
    options = given.numbers("elevation_beamwidth_deg", "electrical_downtilt_deg")
    if sector:
        options["azimuth_beamwidth_deg"] = given.number("azimuth_beamwidth_deg")
    if not given.has("elevation_beamwidth_deg"):
        given.assume(
            Notice("antenna-beamwidth-from-gain", "Its vertical beamwidth follows from its gain.")
        )
    if given.frequency_ghz <= (6 if sector else 3) or given.has("design"):
        options["design"] = given.choice("design", "improved")
    return (antennas.F1336Sector if sector else antennas.F1336Omni)(
        peak_gain_dbi=given.number("gain_dbi"),
        frequency_ghz=given.frequency_ghz,
        side_lobes=given.choice("side_lobes", "average"),
        **options,
    )


def _m2101(given: Parameters) -> Pattern:
    options: dict[str, Any] = {key: given.number(key) for key in ("rows", "columns")}
    options |= given.numbers(*(key for key in _ARRAY_KEYS if key != "normalised"))
    array = antennas.M2101(**options, normalised=given.flag("normalised"))
    # A normalised array's gain follows from its shape alone.
    if given.has("gain_dbi") and not given.has("element_gain_dbi") and not array.normalised:
        # A rated gain is that of the operating band, whatever the correlation.
        element_dbi = given.number("gain_dbi") - 10 * math.log10(array.elements)
        options["element_gain_dbi"] = element_dbi
        array = dataclasses.replace(array, element_gain_dbi=element_dbi)
    keys = [key for key in _ARRAY_KEYS if key not in EXTENSIONS]
    if array.sub_array_elements > 1:
        keys += ["sub_array_spacing_wavelengths", "sub_array_downtilt_deg"]
    if usual := [f"{key} {getattr(array, key):g}" for key in keys if key not in options]:
        given.assume(Notice("antenna-default-parameter", f"By default it has {', '.join(usual)}."))
    return array


def _m1652_radar(given: Parameters) -> Pattern:
    given.assume(
        Notice(
            "antenna-beamwidth-from-gain",
            "Its beam is circular, with the beamwidth that its gain implies.",
        )
    )
    return antennas.M1652Radar(peak_gain_dbi=given.number("gain_dbi"))


def _m1652_device(given: Parameters, *, one_watt: bool) -> Pattern:
    usual_dbi = ONE_WATT_GAIN_DBI if one_watt else 0.0
    gain_dbi = given.numbers("gain_dbi").get("gain_dbi", usual_dbi)
    if gain_dbi != usual_dbi:
        given.assume(
            Notice(
                "antenna-peak-gain-replaced",
                f"The given gain replaces its peak of {usual_dbi:g} dBi, and its shape is kept.",
            )
        )
    return antennas.M1652Device(peak_gain_dbi=gain_dbi, one_watt=one_watt)


# Each name's edition, and what makes it.
PATTERNS: dict[str, tuple[int | None, Callable[[Parameters], Pattern]]] = {
    "isotropic": (None, _isotropic),
    "F.699": (8, partial(_rated, antennas.F699)),
    "F.1245": (3, partial(_rated, antennas.F1245)),
    "F.1336 omni": (5, partial(_f1336, sector=False)),
    "F.1336 sector": (5, partial(_f1336, sector=True)),
    "S.465": (6, partial(_rated, antennas.S465)),
    "S.465 receiving": (6, partial(_rated, antennas.S465, receiving=True)),
    "S.580": (6, partial(_rated, antennas.S580)),
    "S.1428": (1, partial(_sized, antennas.S1428, USUAL_GAIN_DB)),
    "SA.509": (3, partial(_rated, antennas.SA509)),
    "SA.509 original": (None, partial(_rated, antennas.SA509, original=True)),
    "RA.1631": (0, partial(_sized, antennas.RA1631, PERFECT_GAIN_DB)),
    "RA.1631 detailed": (
        0,
        partial(_sized, partial(antennas.RA1631, detailed_main_beam=True), PERFECT_GAIN_DB),
    ),
    "BO.1443": (2, partial(_sized, antennas.BO1443, 8.1)),
    "M.2101": (0, _m2101),
    "M.1652 radar": (0, _m1652_radar),
    "M.1652 device": (0, partial(_m1652_device, one_watt=False)),
    "M.1652 device 1 W": (0, partial(_m1652_device, one_watt=True)),
}


def _bare(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower())


_SPELLINGS = {_bare(name): name for name in PATTERNS} | {
    "omni": "isotropic",
    "omnidirectional": "isotropic",
    "nondirectional": "isotropic",
    "nd": "isotropic",
    "f1336omnidirectional": "F.1336 omni",
    "f1336sectoral": "F.1336 sector",
}


def offer_names(text: str) -> str:
    """A sentence with the names to choose from. A like number is another Recommendation's."""
    typed = sorted(_bare(text.partition("(")[0]))
    for name in PATTERNS:
        if sorted(_bare(name)) == typed:
            return f'Did you mean "{name}"?'
    return f"The reference patterns are: {', '.join(PATTERNS)}."


def split_pattern_name(text: str) -> tuple[str, str | None]:
    """The path and the name in text such as "panels.txt (pattern_name=Panel 1)"."""
    path, *named = re.split(r"\(\s*(?:pattern[_ ])?name\s*=", text.strip(), maxsplit=1, flags=re.I)
    if not named or not named[0].endswith(")"):
        return text, None
    return path.strip(), named[0][:-1].strip().strip("\"'")


@lru_cache(maxsize=1024)
def parse_name(text: str) -> tuple[str, int | None, Mapping[str, str]] | None:
    """The pattern, edition and parameters in text such as "ITU-R M.2101-0 (rows=8, columns=8)"."""
    name, _, inside = text.strip().lower().partition("(")
    if "=" not in inside:
        name, inside = f"{name} {inside}", ""
    name = re.sub(r"^(rec(ommendation)?\W*)?(itu\W*r?\b\W*)?", "", name)
    edition = re.search(r"(?<=\d{3})[-–](\d{1,2})\b", name)
    bare = _bare(name.replace(edition[0], "", 1) if edition else name)
    if bare == "f1336":
        raise InputError('F.1336 has two patterns. Write "F.1336 sector" or "F.1336 omni".')
    if bare == "m1652":
        raise InputError(
            'M.1652 has three patterns. Write "M.1652 radar", "M.1652 device" or '
            '"M.1652 device 1 W".'
        )
    if bare not in _SPELLINGS or re.search(r"[/\\]", name):
        return None
    pairs = [each.partition("=") for each in re.split(r"[,;\s]+(?=\w+\s*=)", inside.rstrip(") "))]
    values = {
        key.strip(): value.strip().replace(",", ".") for key, _, value in pairs if key.strip()
    }
    return _SPELLINGS[bare], int(edition[1]) if edition else None, values
