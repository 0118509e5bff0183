"""Paths that end at a station of a list, which is found by its name."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geokit.analysis.path_profile import profile_path, sight_place
from geokit.errors import InputError, nearest_word
from geokit.propagation.model import check_height
from geokit.result import PathResult
from geokit.result.beyond_range import range_warning
from geokit.result.builder import final_notices
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.columns import Columns
from geokit.scenario.site import Site
from geokit.scenario.sites import Sites

_MOST_OFFERED = 10


@dataclass(frozen=True, kw_only=True)
class PathEnds:
    """The ends that the user asks for: listed stations by name, and a place with its antenna."""

    transmitter: str | None = None
    receiver: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    height_m: float | None = None

    def __post_init__(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            raise InputError("A place needs both a latitude and a longitude.")
        if self.height_m is not None:
            check_height("height_m", self.height_m)
        if self.is_pair and (self.latitude is not None or self.height_m is not None):
            raise InputError(
                "A transmitter and a receiver are both ends of the path, at their listed heights. "
                "Leave out the place and the height, or one of the names."
            )

    @property
    def is_pair(self) -> bool:
        return self.transmitter is not None and self.receiver is not None

    def place(self, otherwise: str = "") -> tuple[float, float]:
        """The latitude and the longitude. `otherwise` says what would serve in their place."""
        if self.latitude is None or self.longitude is None:
            raise InputError(f"Give the latitude and the longitude of the far end{otherwise}.")
        return self.latitude, self.longitude


def find_station(stations: Columns | None, name: str, role: str) -> int:
    """The row of the one station so named. Those that share a name are like "Olbia (no. 4)"."""
    if stations is None:
        raise InputError(f'The study lists no {role}s, so none is named "{name}".')
    name = str(name).strip()
    rows = np.flatnonzero((stations.names == name) | (stations.listed_names == name))
    if len(rows) == 1:
        return int(rows[0])
    if len(rows) > 1:
        choice = _quoted(list(stations.names[rows]))
        raise InputError(f'{len(rows):,} {role}s are named "{name}". Choose from: {choice}.')
    known = list(dict.fromkeys(stations.listed_names))
    nearest = nearest_word(name, known)
    alike = [each for each in known if name.casefold() in each.casefold()]
    hint = f"Choose from: {_quoted(alike or known)}."
    if nearest and not alike:
        hint = f'Did you mean "{nearest}"?'
    raise InputError(f'No {role} is named "{name}". {hint}')


def station_site(
    sites: Sites,
    stations: Columns,
    row: int,
    place: tuple[float, float],
    *,
    transmits: bool,
    frequency_ghz: float | None = None,
) -> Site:
    """A station's site for the path to a place, with the terrain that its map would have."""
    length_km = sight_place(stations.plane(row), *place)[1]
    station = stations.frame.iloc[row].copy()
    station["name"] = stations.names[row]
    return sites.paths_site(
        station,
        max(length_km, sites.scenario.cells.radius_km),
        frequency_ghz or float(stations["frequency_ghz"][row]),
        site_transmits=transmits,
    )


def path_to_receiver(
    sites: Sites, receivers: Columns, ends: PathEnds, usual_height_m: float
) -> PathResult:
    """From a place to a receiver, which needs no name if it is the only one."""
    if ends.transmitter is not None:
        raise InputError("The study lists no transmitters. Give a latitude and a longitude.")
    if ends.receiver is None and len(receivers) > 1:
        raise InputError(f"Name the receiver. Choose from: {_quoted(list(receivers.names))}.")
    row = 0 if ends.receiver is None else find_station(receivers, ends.receiver, "receiver")
    return station_path(sites, receivers, row, ends, usual_height_m, transmits=False)


def station_path(
    sites: Sites,
    stations: Columns,
    row: int,
    ends: PathEnds,
    usual_height_m: float,
    *,
    transmits: bool,
) -> PathResult:
    """Between one station and the place that is asked for."""
    latitude, longitude = ends.place()
    site = station_site(sites, stations, row, (latitude, longitude), transmits=transmits)
    height_m = ends.height_m or usual_height_m
    sites.check_heights(site, height_m)
    path = profile_path(site, latitude=latitude, longitude=longitude, height_m=height_m)
    return with_record(path, sites.provenance)


def with_record(path: PathResult, provenance: Provenance) -> PathResult:
    """For a path that is given out by itself: with its study's warnings and input files."""
    warnings = [*final_notices(provenance)[1], *path.warnings]
    others = [
        f"{each.by_mechanism['loss_db']:.2f} dB by {name}" for name, each in path.compared.items()
    ][1:]
    comparison = f"For comparison, the loss is {', '.join(others)}." if others else ""
    answer = " ".join(filter(None, [path.answer, comparison, range_warning(warnings)]))
    return replace(path, answer=answer, warnings=warnings, inputs=provenance.digests())


def _quoted(names: Sequence[str]) -> str:
    return some([f'"{name}"' for name in names], _MOST_OFFERED)
