"""Typical IMT stations by band and environment, with the source of each value."""

import csv
import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from typing import Any

from geokit.antennas import M2101, F1336Sector, Isotropic, Pattern
from geokit.antennas.cells import LAYOUTS, Cell, Layout
from geokit.antennas.envelopes import SteeringRange
from geokit.antennas.panels import Panel
from geokit.errors import InputError, require_range, suggest
from geokit.interference.itu.m2101 import (
    BaseStation,
    PowerControl,
    Uplink,
    array_power_dbm,
    resource_blocks,
)
from geokit.interference.itu.m2101.access_loss import MODELS
from geokit.shipped import BASE

_LIMITS = "6ghz_limits"
_FIXED_SECTOR = "F.1336 sector"
_WORDS: dict[str, tuple[str, ...]] = {
    "antenna_pattern": (_FIXED_SECTOR, "M.2101"),
    "bs_ue_model": MODELS,
    "user_layout": LAYOUTS,
}
_COUNTS = (
    *("rows", "columns", "sub_array_elements", "polarizations"),
    *("sectors_per_site", "ues_per_sector", "ue_rows", "ue_columns"),
)
_POWERS = ("power_per_port_dbm", "conducted_power_dbm", "peak_eirp_dbm")
_BEHIND_PEAK = {
    *("rows", "columns", "sub_array_elements", "element_gain_dbi"),
    *("polarizations", "ohmic_loss_db", "feeder_loss_db"),
}
_ARRAY = (
    *("rows", "columns", "row_spacing_wavelengths", "column_spacing_wavelengths"),
    *("element_gain_dbi", "azimuth_beamwidth_deg", "elevation_beamwidth_deg"),
    *("front_to_back_db", "vertical_side_lobe_loss_db"),
)
_SUB_ARRAY = ("sub_array_elements", "sub_array_spacing_wavelengths", "sub_array_downtilt_deg")
_NO_LIMITS = {
    "max_steering_azimuth_deg": 90.0,
    "min_beam_elevation_deg": -90.0,
    "max_beam_elevation_deg": 90.0,
}
_F1336_FACTORS = ("f1336_ka", "f1336_kp", "f1336_kh", "f1336_kv")
_F1336_DESIGNS: dict[tuple[float, ...], Any] = {
    (0.7, 0.7, 0.7, 0.3): "improved",
    (0.7, 0.7, 0.8, 0.7): "ordinary",
}
_ONLY_FIXED = {"peak_gain_dbi", *_F1336_FACTORS}
_ONLY_ARRAY = {*_ARRAY, *_SUB_ARRAY, *_NO_LIMITS, "power_per_port_dbm", "polarizations"} - {
    "azimuth_beamwidth_deg",
    "elevation_beamwidth_deg",
}
# Each argument of a terminal's array, and the preset's key for it.
_UE_ARRAY = {
    "rows": "ue_rows",
    "columns": "ue_columns",
    "row_spacing_wavelengths": "ue_spacing_wavelengths",
    "column_spacing_wavelengths": "ue_spacing_wavelengths",
    "element_gain_dbi": "ue_element_gain_dbi",
    "azimuth_beamwidth_deg": "ue_beamwidth_deg",
    "elevation_beamwidth_deg": "ue_beamwidth_deg",
    "front_to_back_db": "ue_front_to_back_db",
    "vertical_side_lobe_loss_db": "ue_vertical_side_lobe_loss_db",
}


@dataclass(frozen=True)
class Source:
    """The origin of one value.

    Attributes:
        evidence: "printed" in the Radio Regulations; "two" independent transcriptions agree; "one"
            transcription; equal in the "neighbouring bands"; "assumed" by geokit; or "given".
    """

    source: str
    evidence: str
    remark: str = ""


GIVEN = Source("set in the study", "given")


@dataclass(frozen=True, kw_only=True)
class ImtPreset:
    """The parameters of one kind of IMT sector and its users. One that no source gave is None.

    A preset with no sub-array, steering limit or feeder has none. Anything else that is missing is
    refused when it is needed.

    Attributes:
        sources: The origin of each value that is not None.
        conducted_power_dbm: That of all ports together, before ohmic and feeder losses.
        peak_eirp_dbm: As the source quotes it. It sets the power only if it is overridden.
        sectors_per_km2: Sectors, not sites, and only where there is coverage.
    """

    name: str
    band_mhz: str
    environment: str
    sources: Mapping[str, Source] = field(compare=False, repr=False)

    antenna_pattern: str | None = None
    peak_gain_dbi: float | None = None
    f1336_ka: float | None = None
    f1336_kp: float | None = None
    f1336_kh: float | None = None
    f1336_kv: float | None = None
    element_gain_dbi: float | None = None
    azimuth_beamwidth_deg: float | None = None
    elevation_beamwidth_deg: float | None = None
    front_to_back_db: float | None = None
    vertical_side_lobe_loss_db: float | None = None
    rows: int | None = None
    columns: int | None = None
    row_spacing_wavelengths: float | None = None
    column_spacing_wavelengths: float | None = None
    sub_array_elements: int | None = None
    sub_array_spacing_wavelengths: float | None = None
    sub_array_downtilt_deg: float | None = None
    max_steering_azimuth_deg: float | None = None
    min_beam_elevation_deg: float | None = None
    max_beam_elevation_deg: float | None = None
    mechanical_downtilt_deg: float | None = None
    height_m: float | None = None

    bandwidth_mhz: float | None = None
    power_per_port_dbm: float | None = None
    polarizations: int | None = None
    conducted_power_dbm: float | None = None
    peak_eirp_dbm: float | None = None
    ohmic_loss_db: float | None = None
    feeder_loss_db: float | None = None
    bs_unwanted_trp_dbw_per_200mhz: float | None = None
    bs_unwanted_trp_2027_dbw_per_200mhz: float | None = None

    sectors_per_site: int | None = None
    sectors_per_km2: float | None = None
    below_rooftop_percent: float | None = None
    network_load_percent: float | None = None
    bs_tdd_percent: float | None = None
    user_layout: Layout | None = None
    cell_radius_m: float | None = None
    min_ue_distance_m: float | None = None
    ues_per_sector: int | None = None

    ue_height_m: float | None = None
    ue_gain_dbi: float | None = None
    ue_rows: int | None = None
    ue_columns: int | None = None
    ue_spacing_wavelengths: float | None = None
    ue_element_gain_dbi: float | None = None
    ue_beamwidth_deg: float | None = None
    ue_front_to_back_db: float | None = None
    ue_vertical_side_lobe_loss_db: float | None = None
    ue_ohmic_loss_db: float | None = None
    body_loss_db: float | None = None
    indoor_percent: float | None = None
    ue_max_power_dbm: float | None = None
    ue_power_range_db: float | None = None
    p0_dbm_per_block: float | None = None
    alpha: float | None = None
    bs_ue_model: str | None = None
    ue_unwanted_trp_dbw_per_200mhz: float | None = None
    ue_unwanted_trp_2027_dbw_per_200mhz: float | None = None

    def override(self, **values: Any) -> "ImtPreset":
        """A copy with these values, whose source is then the study. None changes nothing."""
        given = {key: _checked(key, value) for key, value in values.items() if value is not None}
        powers = [key for key in _POWERS if key in given]
        if len(powers) > 1:
            raise InputError(f"{' and '.join(powers)} each set the power. Give only one.")
        # One way to state a thing replaces the others, which would otherwise be stale.
        stale = set(_POWERS) if powers else set()
        if set(given) & _BEHIND_PEAK and self.sources.get("peak_eirp_dbm") != GIVEN:
            stale.add("peak_eirp_dbm")
        ue_array = set(_UE_ARRAY.values())
        if ue_array & set(given):
            if "ue_gain_dbi" in given:
                raise InputError("A terminal has ue_gain_dbi or an array. Give only one.")
            stale.add("ue_gain_dbi")
        elif "ue_gain_dbi" in given:
            stale |= ue_array
        sources = {key: each for key, each in self.sources.items() if key not in stale}
        changes: dict[str, Any] = dict.fromkeys(stale) | given
        changed = dataclasses.replace(
            self, sources=sources | dict.fromkeys(given, GIVEN), **changes
        )
        if idle := sorted(set(given) & (_ONLY_FIXED if changed.has_array else _ONLY_ARRAY)):
            kind = "an M.2101 array" if changed.has_array else "a fixed F.1336 sector"
            raise InputError(f'The preset "{self.name}" has {kind}, which has no {idle[0]}.')
        return changed

    def require(self, key: str) -> Any:
        """A value, which is refused by name if the preset lacks it."""
        return self._require_all(key)[key]

    def _require_all(self, *keys: str) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in keys}
        if missing := [key for key, value in values.items() if value is None]:
            raise InputError(
                f'The preset "{self.name}" has no value for {", ".join(missing)}, because no '
                "source for it was found. Give your own."
            )
        return values

    @property
    def has_array(self) -> bool:
        """Whether the base station forms beams."""
        return self.antenna_pattern != _FIXED_SECTOR

    def antenna(self) -> Pattern:
        """The base station's antenna in its channel, not normalised."""
        if self.has_array:
            keys = _ARRAY + _SUB_ARRAY if (self.sub_array_elements or 1) > 1 else _ARRAY
            for key in _SUB_ARRAY[1:]:
                if key not in keys and self.sources.get(key) == GIVEN:
                    raise InputError(f"{key} needs sub_array_elements of 2 or more.")
            return M2101(**self._require_all(*keys))
        factors = tuple(self._require_all(*_F1336_FACTORS).values())
        if factors not in _F1336_DESIGNS:
            raise InputError(
                f"{', '.join(_F1336_FACTORS)} must be F.1336's own: "
                f"{' or '.join(map(str, _F1336_DESIGNS))}."
            )
        return F1336Sector(
            **self._require_all("peak_gain_dbi", "azimuth_beamwidth_deg"),
            elevation_beamwidth_deg=self.elevation_beamwidth_deg,
            design=_F1336_DESIGNS[factors],
            frequency_ghz=0.7,  # The pattern is the same at every frequency up to 6 GHz.
        )

    def steering(self) -> SteeringRange | None:
        """The limits of the beam, or None if there are none."""
        stated = {key: getattr(self, key) for key in _NO_LIMITS if getattr(self, key) is not None}
        return SteeringRange(**_NO_LIMITS | stated) if stated else None

    def cell(self) -> Cell:
        """How the users are spread."""
        keys = "user_layout", "cell_radius_m", "min_ue_distance_m", "ue_height_m"
        layout, radius_m, least_m, height_m = self._require_all(*keys).values()
        return Cell(
            layout=layout, radius_m=radius_m, min_distance_m=least_m, user_height_m=height_m
        )

    def panel(self) -> Panel:
        """The base station's antenna on its mast, with its cell."""
        return Panel(
            antenna=self.antenna(),
            cell=self.cell(),
            height_m=self.require("height_m"),
            downtilt_deg=self.require("mechanical_downtilt_deg"),
            steering=self.steering(),
        )

    def power_dbm(self) -> float:
        """The power that the base station's gain multiplies, after ohmic and feeder losses."""
        antenna = self.antenna()
        if self.sources.get("peak_eirp_dbm") == GIVEN:
            return float(self.require("peak_eirp_dbm") - antenna.peak_gain_dbi)
        if isinstance(antenna, M2101) and self.conducted_power_dbm is None:
            ports = self._require_all("power_per_port_dbm", "polarizations")
            return array_power_dbm(antenna, **ports) - self._loss_db()
        return float(self.require("conducted_power_dbm") - self._loss_db())

    def _loss_db(self) -> float:
        return (self.ohmic_loss_db or 0.0) + (self.feeder_loss_db or 0.0)

    def base_station(self) -> BaseStation:
        """One sector, in its channel."""
        return BaseStation(panel=self.panel(), power_dbm=self.power_dbm())

    def uplink(self, frequency_ghz: float, *, building: str = "traditional") -> Uplink:
        """One terminal of that sector. `building` is P.2109's class for indoor users."""
        is_array = any(getattr(self, key) is not None for key in _UE_ARRAY.values())
        values = self._require_all(
            *(_UE_ARRAY.values() if is_array else ["ue_gain_dbi"]),
            *("bandwidth_mhz", "ues_per_sector", "bs_ue_model", "body_loss_db", "indoor_percent"),
            *("p0_dbm_per_block", "alpha", "ue_max_power_dbm", "ue_power_range_db"),
        )
        antenna: M2101 | Isotropic
        if is_array:
            antenna = M2101(**{name: values[key] for name, key in _UE_ARRAY.items()})
        else:
            antenna = Isotropic(peak_gain_dbi=values["ue_gain_dbi"])
        return Uplink(
            panel=self.panel(),
            antenna=antenna,
            control=PowerControl(
                p0_dbm_per_block=values["p0_dbm_per_block"],
                alpha=values["alpha"],
                blocks=resource_blocks(values["bandwidth_mhz"], values["ues_per_sector"]),
                max_power_dbm=values["ue_max_power_dbm"],
                range_db=values["ue_power_range_db"],
            ),
            model=values["bs_ue_model"],
            frequency_ghz=frequency_ghz,
            body_loss_db=values["body_loss_db"],
            indoor_percent=values["indoor_percent"],
            building=building,
            ohmic_loss_db=self.ue_ohmic_loss_db or 0.0,
            base_station_loss_db=self._loss_db(),
        )


# The keys that a preset may hold, all of which can be overridden.
PARAMETERS = tuple(each.name for each in dataclasses.fields(ImtPreset) if each.default is None)


@dataclass(frozen=True)
class ExpectedEirpLimit:
    """Resolution 220's limit on the expected e.i.r.p. in 6425-7125 MHz, in a band of elevation."""

    lowest_deg: float
    highest_deg: float
    limit_dbm_per_mhz: float


def imt_preset_names() -> tuple[str, ...]:
    """The names that `imt_preset` knows."""
    return tuple(name for name in _rows() if name != _LIMITS)


def imt_preset(name: str, /, **overrides: Any) -> ImtPreset:
    """A preset by name, with any of its values replaced or supplied."""
    if name not in imt_preset_names():
        raise InputError(f'There is no IMT preset "{name}". {suggest(name, imt_preset_names())}')
    rows = _rows()[name]
    values, sources = {}, {}
    for row in rows:
        key, text = row["parameter"], row["value"]
        values[key] = _checked(key, text if key in _WORDS else float(text))
        sources[key] = Source(row["source"], row["evidence"], row["remark"])
    if "macro" in rows[0]["environment"]:
        values["user_layout"] = "wedge"
        remark = "of the two layouts for macro cells, it gives the more gain at the horizon"
    else:
        values["user_layout"] = "hotspot"
        remark = "the layout for a site with one panel"
    sources["user_layout"] = Source("geokit, after SHARC", "assumed", remark)
    preset = ImtPreset(
        name=name,
        band_mhz=rows[0]["band_mhz"],
        environment=rows[0]["environment"],
        sources=sources,
        **values,
    )
    return preset.override(**overrides)


def expected_eirp_limits() -> tuple[ExpectedEirpLimit, ...]:
    """The limits of Resolution 220 (WRC-23), to compare with `BaseStation.expected_eirp_dbm`."""
    limits = []
    for row in _rows()[_LIMITS]:
        *_, lowest, _, highest, _ = row["parameter"].split("_")
        limits.append(ExpectedEirpLimit(float(lowest), float(highest), float(row["value"])))
    return tuple(limits)


@cache
def _rows() -> dict[str, list[dict[str, str]]]:
    by_preset: dict[str, list[dict[str, str]]] = {}
    with (BASE / "imt_presets.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            by_preset.setdefault(row["preset"], []).append(row)
    return by_preset


def _checked(key: str, value: Any) -> Any:
    """A value as its key's type. The records that use it check its range further."""
    if key not in PARAMETERS:
        raise InputError(f'An IMT preset has no parameter "{key}". {suggest(key, PARAMETERS)}')
    if key in _WORDS:
        if value not in _WORDS[key]:
            raise InputError(f'{key} is "{value}". {suggest(str(value), _WORDS[key])}')
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f'{key} is "{value}"; it must be a finite number.')
    number = float(value)
    if key.endswith(("_percent", "_loss_db")):
        require_range(key, number, 0, 100)
    elif key.endswith(("_m", "_per_km2", "bandwidth_mhz")) and number < 0:
        raise InputError(f"{key} is {number:g}; it must not be negative.")
    if key not in _COUNTS:
        return number
    if number < 1 or number % 1:
        raise InputError(f"{key} is {number:g}; it must be a whole number of 1 or more.")
    return int(number)
