"""The radars of Recommendation ITU-R M.1638-0, Tables 2 and 3, by names such as "M.1638 A".

Where M.1638 prints a range or a list, the value is the one in M.1652-0, Annex 5, Appendix 1. That
table has two variants each of H and I, and no airborne radar. Any other pick is ours, and is in the
radar's `choices`.
"""

import math
import re
from dataclasses import dataclass
from typing import Literal

from geokit.errors import InputError, suggest
from geokit.result import Notice

EDITION = "ITU-R M.1638-0"
# Recommends 2, for all interferers together.
CRITERION_I_OVER_N_DB = -6.0


@dataclass(frozen=True)
class Radar:
    """A representative radar. None stands where the texts give no value.

    Attributes:
        band_mhz: Its tuning range. The ends are equal if it has one frequency.
        peak_power_kw: Into the antenna.
        if_bandwidth_mhz: The receiver's, at 3 dB.
        emission_bandwidth_mhz: From the narrower of Table 3's two rows. Table 2 has none.
        height_m: The antenna's, or the aircraft's.
        tracking: It follows a target, and does not scan.
        pattern: The name of the antenna pattern that M.1652 gives all of them.
    """

    name: str
    platform: Literal["ground", "ship", "airborne"]
    band_mhz: tuple[float, float]
    peak_power_kw: float
    gain_dbi: float
    if_bandwidth_mhz: float
    noise_figure_db: float
    height_m: float | None
    emission_bandwidth_mhz: float | None
    tracking: bool = False
    i_over_n_db: float = CRITERION_I_OVER_N_DB
    pattern: str = "M.1652 radar"

    @property
    def frequency_ghz(self) -> float | None:
        """None if it can be tuned."""
        low_mhz, high_mhz = self.band_mhz
        return low_mhz / 1000 if low_mhz == high_mhz else None

    @property
    def peak_power_dbw(self) -> float:
        return 10 * math.log10(1000 * self.peak_power_kw)

    @property
    def peak_eirp_dbw(self) -> float:
        return self.peak_power_dbw + self.gain_dbi

    @property
    def choices(self) -> Notice | None:
        """An assumption for a result, if single values had to be picked."""
        picks = _CHOICES.get(self.name.removeprefix("M.1638 "))
        return Notice("radar-preset-values", f"Radar {self.name}: {picks}") if picks else None


_ANNEX_5 = "where M.1638 gives a range, the value is that of M.1652, Annex 5."
_WIDEST = f"{_ANNEX_5} The emission bandwidth is the widest listed."
_CHOICES = {
    **dict.fromkeys(["G", "H1", "H2", "I1", "I2", "J"], _ANNEX_5),
    **dict.fromkeys("LNQ", _WIDEST),
    "A": "it is taken to be on the ground, though it may be on a ship.",
    "M": f"{_WIDEST} The height is the greatest of 8 to 20 m.",
    "R": "of M.1638's values, it has the greatest power and height and the narrower bandwidths.",
    "S": "of M.1638's ranges, it has the greatest power and gain.",
}

RADARS = {
    radar.name: radar
    for radar in (
        # Name, platform, MHz, kW, dBi, IF MHz, noise figure, height, emission MHz.
        Radar("M.1638 A", "ground", (5300, 5700), 250, 39, 0.5, 7, 30, None),
        Radar("M.1638 B", "airborne", (5370, 5370), 70, 37.5, 0.6, 6, None, None),
        Radar("M.1638 C", "ground", (5600, 5650), 250, 44, 20, 4, 10, None),
        Radar("M.1638 D", "airborne", (5440, 5440), 0.2, 34, 1, 5, None, None),
        Radar("M.1638 E", "ground", (5600, 5650), 250, 50, 0.91, 2.3, 30, None),
        Radar("M.1638 F", "ground", (5300, 5700), 250, 40, 0.6, 3, 30, None),
        Radar("M.1638 G", "ground", (5600, 5650), 250, 40, 0.5, 3, 30, None),
        Radar("M.1638 H1", "ground", (5600, 5650), 250, 50, 0.7, 3.5, 30, None),
        Radar("M.1638 H2", "ground", (5600, 5650), 250, 50, 4, 3.5, 30, None),
        Radar("M.1638 I1", "ground", (5600, 5650), 250, 50, 0.1, 1.5, 30, None),
        Radar("M.1638 I2", "ground", (5600, 5650), 250, 50, 3, 1.5, 30, None),
        Radar("M.1638 J", "ground", (5250, 5725), 2.25, 35, 10, 3, 10, None),
        Radar("M.1638 K", "ground", (5300, 5300), 250, 38.3, 1, 6, 20, 4, tracking=True),
        Radar("M.1638 L", "ground", (5350, 5850), 2800, 54, 4.8, 5, 20, 5, tracking=True),
        Radar("M.1638 M", "ground", (5350, 5850), 1200, 47, 4, 5, 20, 3.6, tracking=True),
        Radar("M.1638 N", "ground", (5400, 5900), 1000, 45.9, 8, 11, 20, 3.6, tracking=True),
        Radar("M.1638 O", "ground", (5400, 5900), 165, 42, 8, 5, 20, 8.33, tracking=True),
        Radar("M.1638 P", "ship", (5300, 5300), 360, 28, 1.5, 5, 40, 1.5),
        Radar("M.1638 Q", "ship", (5450, 5825), 285, 30, 10, 10, 40, 5),
        Radar("M.1638 R", "airborne", (5300, 5300), 16, 26, 90, 4.9, 8000, 62),
        Radar("M.1638 S", "airborne", (5250, 5725), 0.4, 40, 1, 3.5, 9000, 4),
    )
}


def find_radar(name: str) -> Radar:
    """Case, punctuation, "ITU-R", the edition and the word "radar" do not matter."""
    bare = re.sub(r"itu\W*r|radar|(?<=1638)-0|[\W_]", "", name.lower())
    wanted = f"M.1638 {bare.removeprefix('m1638').upper()}"
    if wanted in RADARS:
        return RADARS[wanted]
    hint = suggest(name, RADARS)
    if f"{wanted}1" in RADARS:
        hint = f'Write "{wanted}1" for its narrowest receiver, or "{wanted}2" for its widest.'
    raise InputError(f'"{name}" is not one of the radars. {hint}')
