"""Necessary bandwidths by Recommendation ITU-R SM.1138-1, and the designators that state them."""

import math
import re

from geokit.errors import InputError, require_range

_DESIGNATOR = re.compile(
    r"(?=[\dHKMG]{4})(\d{0,3})([HKMG])(\d{0,3}) ?(?:[A-Z][\dX][A-Z][A-Z-]{0,2})?"
)
_HERTZ = {"H": 1, "K": 1e3, "M": 1e6, "G": 1e9}


def designator_bandwidth_hz(designator: str) -> float:
    """The bandwidth in an emission designator: 16 000 for "16K0F3E"."""
    found = _DESIGNATOR.fullmatch(designator.strip().upper())
    if not found or len(found[1] + found[3]) != 3 or not int(found[1] + found[3]):
        raise InputError(f'"{designator}" is not an emission designator such as 16K0F3E.')
    return float(f"{found[1]}.{found[3]}") * _HERTZ[found[2]]


def keyed_bandwidth_hz(*, rate_baud: float, factor: float, tone_hz: float = 0) -> float:
    """BK + 2M, for a keyed carrier or tone. K is 5 on a fading circuit, and otherwise 3."""
    _require_sizes(locals())
    return rate_baud * factor + 2 * tone_hz


def amplitude_bandwidth_hz(
    *, modulation_hz: float, subcarrier_hz: float = 0, deviation_hz: float = 0, factor: float = 1
) -> float:
    """2C + 2M + 2DK, for double sideband: 2M alone, or with a frequency-modulated sub-carrier."""
    _require_sizes(locals())
    return 2 * (subcarrier_hz + modulation_hz + deviation_hz * factor)


def sideband_bandwidth_hz(
    *,
    modulation_hz: float,
    channels: int = 1,
    lowest_hz: float = 0,
    subcarrier_hz: float = 0,
    deviation_hz: float = 0,
    factor: float = 1,
) -> float:
    """C + N_c M + DK less the lowest frequency, for single and independent sidebands.

    Give `lowest_hz` only for a suppressed carrier. For telegraphy M is half the rate in baud, and
    for facsimile half the picture elements a second; C is then the highest sub-carrier.
    """
    _require_sizes(locals())
    require_range("lowest_hz", lowest_hz, 0, modulation_hz)
    return subcarrier_hz + channels * modulation_hz + deviation_hz * factor - lowest_hz


def frequency_bandwidth_hz(
    *, modulation_hz: float, deviation_hz: float, factor: float = 1
) -> float:
    """2M + 2DK, for frequency modulation or shift keying, where M is half the rate in baud."""
    return amplitude_bandwidth_hz(
        modulation_hz=modulation_hz, deviation_hz=deviation_hz, factor=factor
    )


def pulse_bandwidth_hz(*, duration_s: float, factor: float = 1) -> float:
    """2K/t, for a pulse's width at half amplitude; or for a timing edge's rise, with K = 1."""
    require_range("duration_s", duration_s, 1e-15, math.inf)
    require_range("factor", factor, 1, 10)
    return 2 * factor / duration_s


def multiplex_bandwidth_hz(
    *,
    channels: int,
    modulation_hz: float,
    channel_deviation_hz: float,
    pilot_hz: float = 0,
    pilot_deviation_hz: float | None = None,
    level_db: float | None = None,
    factor: float = 1,
) -> float:
    """FM with frequency-division multiplex (Part III-B). Deviations are r.m.s.

    `level_db`, which the maker declares, is needed below 12 channels. A pilot whose deviation is
    not given is taken as strong, which gives the wider band.
    """
    _require_sizes({name: value for name, value in locals().items() if name != "level_db"})
    require_range("channels", channels, 4, math.inf)
    if channels >= 12:
        base, slope = (2.6, 2) if channels < 60 else (-1, 4) if channels < 240 else (-15, 10)
        level_db = base + slope * math.log10(channels)
    elif level_db is None:
        raise InputError("level_db is needed for fewer than 12 channels.")
    peak_hz = channel_deviation_hz * (4.47 if channels < 12 else 3.76) * 10 ** (level_db / 20)
    weak_pilot = (
        pilot_deviation_hz is not None
        and math.sqrt(2) * pilot_deviation_hz < 0.25 * pilot_hz
        and pilot_deviation_hz <= 0.7 * channel_deviation_hz
    )
    if weak_pilot:
        return 2 * max(pilot_hz, modulation_hz + peak_hz * factor)
    return 2 * (max(pilot_hz, modulation_hz) + peak_hz * factor)


def _require_sizes(arguments: dict[str, float | None]) -> None:
    for name, value in arguments.items():
        require_range(name, value or 0, 0, math.inf)
