"""The FSS systems of the statistical study: each one's terminals, channels and satellites."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geokit.arrays import Floats
from geokit.errors import InputError, blame, require_range
from geokit.interference.itu.sf1719.aggregate import Uplinks, Victim
from geokit.methods.sf1719.config import SharingStudy, StatisticsSection
from geokit.methods.sf1719.paths import SHORTEST_M
from geokit.methods.sf1719.terminal import Terminal, read_terminal
from geokit.methods.sf1719.terminal_places import Placing, place_terminals
from geokit.methods.sf1719.verdicts import TERMS, Activity
from geokit.methods.sf1719.wording import name_receivers, name_setting
from geokit.result import Notice
from geokit.result.builder import Findings
from geokit.result.provenance import Provenance
from geokit.scenario.scenario import Scenario

MOST_CHANNELS = 5000
MOST_PATHS = 5_000_000


@dataclass(frozen=True, kw_only=True)
class System:
    """One FSS system, with its terminals in their places.

    Attributes:
        name: Empty if the study has no [[system]] tables.
        section: [statistics], with the system's own keys in place of the shared ones.
        stream: The last numbers of its random streams.
    """

    name: str
    section: StatisticsSection
    stream: tuple[int, ...]
    terminal: Terminal
    placing: Placing
    uplinks: Uplinks

    def __len__(self) -> int:
        return self.placing.places.shape[1]

    @property
    def activity(self) -> Activity:
        requested_percent = float(np.mean(self.section.active_percent))
        return Activity(requested_percent, self.uplinks.achieved_active_percent)

    def find_gaps(
        self, victims: list[Victim], names: NDArray[np.str_], provenance: Provenance
    ) -> NDArray[np.object_]:
        """For each receiver, what the simulation leaves out that a pass would need, or ""."""
        gaps, label = np.full(len(victims), "", object), _label(self.name)
        out_of_band = np.array([not self.uplinks.overlap(each).any() for each in victims])
        if out_of_band.any():
            gaps[out_of_band] = "no channel overlaps"
            provenance.warn(
                Notice(
                    "victims-out-of-band",
                    f"{label}No terminal's channel overlaps that of "
                    f"{name_receivers(names[out_of_band])}, and unwanted emissions are not "
                    "modelled.",
                    f"Check propagation.frequency_ghz and {self._key('spread_mhz')}.",
                )
            )
        if (outside := self.placing.outside).any():
            gaps[outside] = "outside the square of terminals"
            provenance.warn(
                Notice(
                    "sf1719-victim-outside-square",
                    f"The square of terminals does not cover {name_receivers(names[outside])}.",
                    "Raise statistics.side_km and statistics.terminals, or study those receivers "
                    "apart.",
                )
            )
        co_sited = np.array([each.distance_km.min() <= SHORTEST_M / 1000 for each in victims])
        if self.section.places and co_sited.any():
            gaps[co_sited] = "a terminal on the same mast"
            provenance.warn(
                Notice(
                    "co-site-not-assessed",
                    f"{label}A listed terminal is within {SHORTEST_M:g} m of "
                    f"{name_receivers(names[co_sited])}, where no path loss holds.",
                    "Measure their isolation.",
                )
            )
        return gaps

    def warn_of_silence(self, unserved: float, provenance: Provenance) -> None:
        """A receiver with no interference passes, which may be a slip in the study."""
        label, lowest_deg = _label(self.name), self.section.min_elevation_deg
        if unserved == 1:
            raise InputError(
                f"{label}No terminal ever has a satellite above {lowest_deg:g}°, so none "
                f"transmits. Check {self._key('orbit')} and {self._key('min_elevation_deg')}."
            )
        if unserved > 0.01:
            provenance.warn(
                Notice(
                    "sf1719-calls-without-satellite",
                    f"{label}{100 * unserved:.3g} % of the calls find no satellite above "
                    f"{lowest_deg:g}°, and are silent.",
                    f"Check {self._key('orbit')}.",
                )
            )

    def enter_assumptions(self, provenance: Provenance) -> None:
        section, uplinks, label = self.section, self.uplinks, _label(self.name)
        low, high = uplinks.active_percent
        provenance.settings |= {
            name_setting("Terminals", self.name): (
                f"{len(self):,}, of which {low:g} to {high:g} % are active"
            ),
            name_setting("Satellites", self.name): f"{len(uplinks.satellites):,}",
        }
        source = "rate, through P.838-3," if section.rain.rate_mm_per_h else "fade"
        provenance.assumptions += [
            Notice(
                "sf1719-samples",
                f"{label}Each sample is a random moment within {section.duration_s:,.0f} s. Active "
                f"terminals take one each of {uplinks.channels:,} channels in "
                f"{section.spread_mhz:g} MHz, and track the nearest satellite above "
                f"{section.min_elevation_deg:g}°, whatever the terrain.",
            ),
            Notice(
                "sf1719-rain",
                f"{label}One rain {source} serves all terminals in a sample. The rain is "
                f"{section.rain.height_km:g} km deep and covers up to {section.rain.extent_km:g} "
                "km of each path. Power control makes up the fade, to "
                f"{uplinks.max_fade_compensation_db:g} dB.",
            ),
        ]
        if len(self) * high / 100 > uplinks.channels:
            provenance.warn(
                Notice(
                    "sf1719-too-few-channels",
                    f"{label}The {uplinks.channels:,} channels let "
                    f"{self.activity.achieved_percent:.3g} % of the terminals transmit on average, "
                    f"and the study asks for {self.activity.requested_percent:.3g} %. No channel "
                    "is used twice and the rest are silent, which understates the interference.",
                    "Study a smaller area with fewer terminals or, if the system does not reuse "
                    f"channels, lower {self._key('active_percent')}.",
                )
            )

    def _key(self, key: str) -> str:
        return f"the system's {key}" if self.name else f"statistics.{key}"


def _label(name: str) -> str:
    """Begins a notice that is for one of several systems."""
    return f"{name}: " if name else ""


def read_systems(
    study: SharingStudy, receivers: gpd.GeoDataFrame, scenario: Scenario, provenance: Provenance
) -> list[System]:
    assert study.statistics is not None
    alone = {"": study}
    if study.system:
        alone = {
            each.name: study.model_copy(
                update={
                    "terminal": each.terminal,
                    "statistics": study.statistics.model_copy(update=each.own_statistics),
                }
            )
            for each in study.system
        }
    # The first system draws as a study's only one does, so adding another does not move it.
    systems = [
        _read_system(own, name, (number,) if number else (), receivers, scenario, provenance)
        for number, (name, own) in enumerate(alone.items())
    ]
    if (paths := sum(map(len, systems)) * len(receivers)) > MOST_PATHS:
        raise InputError(
            f"statistics: The terminals and receivers make {paths:,} paths, and the limit is "
            f"{MOST_PATHS:,}. Study fewer receivers at a time."
        )
    return systems


def _read_system(
    study: SharingStudy,
    name: str,
    stream: tuple[int, ...],
    receivers: gpd.GeoDataFrame,
    scenario: Scenario,
    provenance: Provenance,
) -> System:
    """`study` has this system as its only one."""
    section = study.statistics
    assert section is not None
    assert section.orbit is not None
    with blame(f'system "{name}": terminal' if name else "terminal"):
        terminal = read_terminal(study, provenance, _label(name))
    with blame(f'system "{name}"' if name else "statistics"):
        placing = place_terminals(study, receivers, terminal, scenario, provenance, stream)
        with blame("orbit"):
            satellites = section.orbit.constellation(provenance, [0, section.duration_s])
        channels = int(section.spread_mhz / terminal.bandwidth_mhz + 1e-9)
        require_range("The number of terminals' channels in spread_mhz", channels, 1, MOST_CHANNELS)
    uplinks = Uplinks(
        longitude=placing.places[0],
        latitude=placing.places[1],
        pattern=terminal.pattern,
        power_dbw=placing.power_dbw,
        max_fade_compensation_db=terminal.max_fade_compensation_db,
        frequency_ghz=study.propagation.frequency_ghz,
        bandwidth_mhz=terminal.bandwidth_mhz,
        channels=channels,
        active_percent=(min(section.active_percent), max(section.active_percent)),
        satellites=satellites,
        earth=section.orbit.earth,
        min_elevation_deg=section.min_elevation_deg,
    )
    return System(
        name=name,
        section=section,
        stream=stream,
        terminal=terminal,
        placing=placing,
        uplinks=uplinks,
    )


def add_systems(
    findings: Findings, systems: list[System], names: NDArray[np.str_], alone_percent: Floats
) -> None:
    """`alone_percent` is the time over each criterion, by [system, receiver, term]."""
    findings.results["systems"] = [
        {
            "name": each.name,
            "terminals": len(each),
            "satellites": len(each.uplinks.satellites),
            "channels": each.uplinks.channels,
            "requested_active_percent": round(each.activity.requested_percent, 4),
            "achieved_active_percent": round(each.activity.achieved_percent, 4),
        }
        for each in systems
    ]
    table = {
        "system": np.repeat([each.name for each in systems], len(names)),
        "name": np.tile(names, len(systems)),
    }
    for column, term in enumerate(TERMS):
        table[f"{term}_exceeded_percent"] = alone_percent[..., column].ravel().round(6)
    findings.tables["receivers_by_system"] = pd.DataFrame(table)
    if len(systems) > 1:
        findings.sentences.append(f"The aggregate is that of {len(systems)} FSS systems.")
