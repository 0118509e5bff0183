"""The study's uplink terminal, from its preset and its keys."""

from dataclasses import dataclass

import numpy as np

from geokit.antennas import Pattern
from geokit.antennas.pattern import off_axis_deg, own_frame
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.equipment import require_keys
from geokit.methods.sf1719.presets import READINGS, TERMINALS
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.listed_antennas import own_gain_first
from geokit.scenario.loading import enter_steered

# Where the back lobe of F.699 begins.
_BACK_LOBE_DEG = 48


@dataclass(frozen=True, kw_only=True)
class Terminal:
    """An FSS uplink terminal. `power_dbw` is into the antenna, after the feeder."""

    name: str
    pattern: Pattern
    height_m: float
    power_dbw: float
    bandwidth_mhz: float
    horizon_gain_dbi: float
    max_fade_compensation_db: float


def read_terminal(study: SharingStudy, provenance: Provenance, label: str = "") -> Terminal:
    """`label` begins a notice that is for one of several systems."""
    section = study.terminal
    assert section is not None
    keys = {
        "feeder_loss_db": READINGS[study.preset].feeder_loss_db,
        "max_fade_compensation_db": 0.0,
    }
    keys |= TERMINALS.get(section.preset or "", {})
    keys |= {
        key: getattr(section, key) for key in section.given(*keys, "power_dbw", "bandwidth_mhz")
    }
    require_keys(keys, "power_dbw", "bandwidth_mhz")
    antenna = own_gain_first(
        lambda gain_dbi: section.antenna(study.propagation.frequency_ghz, gain_dbi=gain_dbi),
        keys.get("gain_dbi"),
    )
    pattern, horizon_dbi = enter_steered(antenna, provenance).pattern, section.horizon_gain_dbi
    words = f"{label}A terminal's feeder loss is {keys['feeder_loss_db']:g} dB."
    provenance.assume(Notice("interferer-feeder-loss", words))
    return Terminal(
        name=section.preset or "uplink",
        pattern=pattern,
        height_m=section.height_m,
        power_dbw=keys["power_dbw"] - keys["feeder_loss_db"],
        bandwidth_mhz=keys["bandwidth_mhz"],
        horizon_gain_dbi=_back_lobe_dbi(pattern) if horizon_dbi is None else horizon_dbi,
        max_fade_compensation_db=keys["max_fade_compensation_db"],
    )


def _back_lobe_dbi(pattern: Pattern) -> float:
    """The most at 48° or more from the axis. A pattern may have a null straight behind."""
    azimuth_deg, elevation_deg = np.meshgrid(np.arange(-180.0, 180), np.arange(-90.0, 91))
    behind = off_axis_deg(*own_frame(azimuth_deg, elevation_deg, 0, 0)) > _BACK_LOBE_DEG
    return float(pattern.gain_dbi(azimuth_deg[behind], elevation_deg[behind]).max())
