"""Interference thresholds for radio astronomy: Recommendation ITU-R RA.769-2, Annex 1."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from geokit.errors import InputError, require_range, suggest
from geokit.interference.budget import BOLTZMANN_J_PER_K
from geokit.propagation.p525 import pfd_from_power

Observation: TypeAlias = Literal["continuum", "line", "vlbi"]

INTEGRATION_S = 2000.0
# A row serves its own bandwidth, or this much of its frequency either side: its allocated band.
_BAND_REACH = 0.015

# The inputs of Tables 1 to 3: frequency and bandwidth in MHz, antenna and receiver noise in K.
# The VLBI rows borrow the temperatures of the nearest continuum row.
BANDS: dict[str, tuple[tuple[float, float | None, float, float], ...]] = {
    "continuum": (
        (13.385, 0.05, 50000, 60),
        (25.61, 0.12, 15000, 60),
        (73.8, 1.6, 750, 60),
        (151.525, 2.95, 150, 60),
        (325.3, 6.6, 40, 60),
        (408.05, 3.9, 25, 60),
        (611, 6, 20, 60),
        (1413.5, 27, 12, 10),
        (1665, 10, 12, 10),
        (2695, 10, 12, 10),
        (4995, 10, 12, 10),
        (10650, 100, 12, 10),
        (15375, 50, 15, 15),
        (22355, 290, 35, 30),
        (23800, 400, 15, 30),
        (31550, 500, 18, 65),
        (43000, 1000, 25, 65),
        (89000, 8000, 12, 30),
        (150000, 8000, 14, 30),
        (224000, 8000, 20, 43),
        (270000, 8000, 25, 50),
    ),
    "line": (
        (327, 0.01, 40, 60),
        (1420, 0.02, 12, 10),
        (1612, 0.02, 12, 10),
        (1665, 0.02, 12, 10),
        (4830, 0.05, 12, 10),
        (14488, 0.15, 15, 15),
        (22200, 0.25, 35, 30),
        (23700, 0.25, 35, 30),
        (43000, 0.5, 25, 65),
        (48000, 0.5, 30, 65),
        (88600, 1, 12, 30),
        (150000, 1, 14, 30),
        (220000, 1, 20, 43),
        (265000, 1, 25, 50),
    ),
    "vlbi": (
        (325.3, None, 40, 60),
        (611, None, 20, 60),
        (1413.5, None, 12, 10),
        (2695, None, 12, 10),
        (4995, None, 12, 10),
        (10650, None, 12, 10),
        (15375, None, 15, 15),
        (23800, None, 15, 30),
        (43000, None, 25, 65),
        (86000, None, 12, 30),
    ),
}


@dataclass(frozen=True)
class Threshold:
    """An interference threshold, and the inputs that gave it.

    Attributes:
        power_dbw_per_mhz: The mean power density at the receiver's input.
        power_dbw: ΔP_H, the same over the whole bandwidth. VLBI has no bandwidth, and gives None.
        pfd_dbw_per_m2_hz: The spectral flux density that gives this level in a 0 dBi antenna.
    """

    power_dbw_per_mhz: float
    power_dbw: float | None
    pfd_dbw_per_m2_hz: float
    bandwidth_mhz: float | None
    antenna_temperature_k: float
    receiver_temperature_k: float


def ra769_threshold(
    frequency_ghz: float,
    observation: Observation = "continuum",
    *,
    integration_s: float = INTEGRATION_S,
    bandwidth_mhz: float | None = None,
    antenna_temperature_k: float | None = None,
    receiver_temperature_k: float | None = None,
) -> Threshold:
    """The threshold for a kind of observation, computed from RA.769's equations (1) to (4).

    Whatever is not given comes from the Recommendation's row for the band. Between its bands
    nothing is interpolated, so all must be given.
    """
    if observation not in BANDS:
        raise InputError(f'observation is "{observation}". {suggest(observation, BANDS)}')
    require_range("frequency_ghz", frequency_ghz, 0.001, 1000)
    require_range("integration_s", integration_s, 0.001, 1e7)
    vlbi = observation == "vlbi"
    if (
        antenna_temperature_k is None
        or receiver_temperature_k is None
        or not (vlbi or bandwidth_mhz)
    ):
        _, listed_mhz, antenna_k, receiver_k = _row(frequency_ghz * 1000, observation)
        bandwidth_mhz = listed_mhz if bandwidth_mhz is None else bandwidth_mhz
        antenna_temperature_k = (
            antenna_k if antenna_temperature_k is None else antenna_temperature_k
        )
        if receiver_temperature_k is None:
            receiver_temperature_k = receiver_k
    require_range("antenna_temperature_k", antenna_temperature_k, 0, 1e7)
    require_range("receiver_temperature_k", receiver_temperature_k, 0.1, 1e7)
    noise_w_per_hz = BOLTZMANN_J_PER_K * (antenna_temperature_k + receiver_temperature_k)
    if vlbi or bandwidth_mhz is None:
        # Distant dishes do not share local interference, so 1 % of the noise itself is allowed.
        bandwidth_mhz, power_dbw, limit_w_per_hz = None, None, 0.01 * noise_w_per_hz
    else:
        require_range("bandwidth_mhz", bandwidth_mhz, 1e-6, 1e5)
        limit_w_per_hz = 0.1 * noise_w_per_hz / math.sqrt(bandwidth_mhz * 1e6 * integration_s)
        power_dbw = 10 * math.log10(limit_w_per_hz * bandwidth_mhz * 1e6)
    return Threshold(
        power_dbw_per_mhz=10 * math.log10(limit_w_per_hz * 1e6),
        power_dbw=power_dbw,
        pfd_dbw_per_m2_hz=float(pfd_from_power(10 * math.log10(limit_w_per_hz), frequency_ghz)),
        bandwidth_mhz=bandwidth_mhz,
        antenna_temperature_k=antenna_temperature_k,
        receiver_temperature_k=receiver_temperature_k,
    )


def _row(frequency_mhz: float, observation: str) -> tuple[float, float | None, float, float]:
    row = min(BANDS[observation], key=lambda row: abs(row[0] - frequency_mhz))
    centre_mhz, bandwidth_mhz, _, _ = row
    if abs(frequency_mhz - centre_mhz) > max((bandwidth_mhz or 0) / 2, _BAND_REACH * centre_mhz):
        raise InputError(
            f"RA.769 lists no {observation} band at {frequency_mhz / 1000:g} GHz; the nearest is "
            f"{centre_mhz / 1000:g} GHz. The frequency is the telescope's, not a network's in "
            "another band. Outside RA.769's bands, give antenna_temperature_k, "
            "receiver_temperature_k and bandwidth_mhz, or the threshold itself."
        )
    return row
