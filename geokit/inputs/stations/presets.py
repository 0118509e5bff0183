"""Equipment that a station list may name, with only what its Recommendation gives."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from geokit.inputs.itu import m1638 as radars
from geokit.inputs.itu.sm1138 import frequency_bandwidth_hz
from geokit.inputs.tables.vocabulary import DIPOLE_GAIN_DBI, squash
from geokit.interference.budget import to_decibels

VHF = "M.489"


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The equipment values that a Recommendation gives.

    `both`, `transmitter` and `receiver` hold cells by column.

    None stands for a value that the text lacks.
    `notes` say, by column, how a value was come by, where the text does not simply print it.
    """

    edition: str
    band_ghz: tuple[float, float]
    both: dict[str, Any]
    transmitter: dict[str, Any]
    receiver: dict[str, Any] | None
    notes: dict[str, str]
    side: str | None = None


def _dbw(power_w: float) -> float:
    return float(to_decibels(power_w))


def _vhf(side: str, power_w: float) -> Preset:
    """M.489-2, recommends 1.1.2, 1.1.7, 1.2.3, 1.2.4 and 1.3.1."""
    return Preset(
        edition="M.489-2",
        band_ghz=(0.156, 0.174),
        side=side,
        both={"bandwidth_mhz": 0.016, "polarization": "V"},
        transmitter={"transmitter_power_dbw": _dbw(power_w)},
        receiver={"sensitivity_dbw": _dbw(2e-6**2 / (4 * 50))},
        notes={
            "transmitter_power_dbw": f"The carrier is at the text's limit of {power_w:g} W.",
            "sensitivity_dbw": "The sensitivity is the worst allowed, 2 µV, which we take as an "
            "e.m.f. behind 50 Ω.",
        },
    )


def _on_board(deviation_hz: float, audio_hz: float) -> Preset:
    """M.1174-2, Annex 1, items 2, 5 and 7."""
    width_hz = frequency_bandwidth_hz(modulation_hz=audio_hz, deviation_hz=deviation_hz)
    return Preset(
        edition="M.1174-2",
        band_ghz=(0.45, 0.47),
        both={"bandwidth_mhz": float(width_hz) / 1e6},
        transmitter={"eirp_dbw": _dbw(2) + DIPOLE_GAIN_DBI},
        receiver={},
        notes={
            "eirp_dbw": "The e.r.p. is at the text's limit of 2 W, with no loss in the hull.",
            "bandwidth_mhz": f"We derive the bandwidth by SM.1138-1, from {deviation_hz:g} Hz of "
            f"deviation and {audio_hz:g} Hz of audio.",
        },
    )


def _beacon(frequency_ghz: float) -> Preset:
    """M.690-1, Annex 1 a). It gives no power and no bandwidth."""
    return Preset(
        edition="M.690-1",
        band_ghz=(frequency_ghz, frequency_ghz),
        both={},
        transmitter={"frequency_ghz": frequency_ghz, "pattern": "omni", "polarization": "V"},
        receiver=None,
        notes={},
    )


def _radar(radar: radars.Radar) -> Preset:
    both = ("frequency_ghz", "height_m", "gain_dbi", "pattern")
    receiving = {
        "bandwidth_mhz": radar.if_bandwidth_mhz,
        "noise_figure_db": radar.noise_figure_db,
        "long_term_max_i_over_n_db": radar.i_over_n_db,
    }
    transmitting = {
        "bandwidth_mhz": radar.emission_bandwidth_mhz,
        "transmitter_power_dbw": radar.peak_power_dbw,
    }
    notes = dict.fromkeys([*both, *receiving, *transmitting], radar.choices or "")
    notes["transmitter_power_dbw"] = (
        "The power is a pulse's peak, and counts as if it were continuous."
    )
    notes["long_term_max_i_over_n_db"] = "The criterion is for noise-like interference, not pulses."
    if radar.platform == "airborne":
        notes["height_m"] = "The aircraft's height is taken as above the ground."
    return Preset(
        edition=radars.EDITION.removeprefix("ITU-R "),
        band_ghz=(radar.band_mhz[0] / 1000, radar.band_mhz[1] / 1000),
        both={column: getattr(radar, column) for column in both},
        transmitter=transmitting,
        receiver=receiving,
        notes=notes,
    )


PRESETS = {
    "M.489 coast": _vhf("coast", 50),
    "M.489 ship": _vhf("ship", 25),
    "M.489 ship low power": _vhf("ship", 1),
    "M.1174 25 kHz": _on_board(5000, 3000),
    "M.1174 12.5 kHz": _on_board(2500, 2550),
    "M.690 121.5 MHz": _beacon(0.1215),
    "M.690 243 MHz": _beacon(0.243),
    **{name: _radar(radar) for name, radar in radars.RADARS.items()},
}


def _bare(text: str) -> str:
    return re.sub(r"^(rec)?(itur?)?|[km]hz$|station$|radar", "", squash(text))


@cache
def _spellings() -> dict[str, str]:
    """With our edition or with none. Another edition may have other values, so it is not known."""
    editions = {VHF: "M.489-2"} | {name: each.edition for name, each in PRESETS.items()}
    return {
        _bare(f"{start} {name.partition(' ')[2]}"): name
        for name, edition in editions.items()
        for start in (name.partition(" ")[0], edition)
    }


def preset_named(text: str) -> str | None:
    """A key of `PRESETS`; or `VHF`, which leaves the side to the kind of station."""
    return _spellings().get(_bare(text))
