"""A radio telescope's protection criterion in words, with the source of each figure."""

from geokit.config.observatory import ProtectionSection
from geokit.interference.itu.ra769 import INTEGRATION_S
from geokit.result.phrases import say_level

RA1513_PERCENT = 2
_OWN = "set in the study"


def describe_limit(section: ProtectionSection, source: str | None = None) -> str:
    """Such as "2 % (ITU-R RA.1513)". `source` is that of a method's own limit, if this is it."""
    source = source or ("ITU-R RA.1513" if section.max_percent == RA1513_PERCENT else _OWN)
    return f"{section.max_percent:g} % ({source})"


def describe_criterion(section: ProtectionSection, limit: str, threshold_dbw_per_mhz: float) -> str:
    """`limit` is from `describe_limit`."""
    level = say_level(round(threshold_dbw_per_mhz, 1), "dB(W/MHz)")
    return f"Data loss of at most {limit}, at a threshold of {level} ({threshold_source(section)})"


def threshold_source(section: ProtectionSection) -> str:
    if section.observation is None:
        return _OWN
    own = section.given("bandwidth_mhz", "antenna_temperature_k", "receiver_temperature_k")
    if own or section.integration_s != INTEGRATION_S:
        return "from the study's own values, by the equations of ITU-R RA.769-2"
    return f"ITU-R RA.769-2, {section.observation} observations"
