"""One path of any study on terrain: to its site, or between the stations of its lists."""

import numpy as np
import pandas as pd

from geokit.analysis.path_profile import profile_path, sight_place
from geokit.analysis.station_paths import PathEnds, find_station, with_record
from geokit.config.method import Method
from geokit.config.propagation import PropagationSection
from geokit.config.study import Study
from geokit.config.terrain_study import TerrainStudy
from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.inputs.tables.layout import SITE_LOSSES
from geokit.result import PathResult
from geokit.result.provenance import Provenance
from geokit.scenario.columns import Columns
from geokit.scenario.stations import ANTENNA_COLUMNS
from geokit.workers import Workers


def trace(study: Study, method: type[Method], ends: PathEnds) -> PathResult:
    if isinstance(propagation := getattr(study, "propagation", None), PropagationSection):
        if propagation.is_prescribed:
            raise InputError("A path is traced over terrain. Add --set propagation.model=P.452.")
        study = study.model_copy(update={"propagation": propagation.comparing()})
    if isinstance(study, TerrainStudy):
        return _path_of_site(study, ends)
    if method.trace_path is Method.trace_path:
        raise InputError(
            f'A "{study.method}" study has no one [site] on terrain for a path to end at. '
            "Make one for the station: geokit new loss DIR"
        )
    return method(study, Workers()).trace_path(ends)


def _path_of_site(study: TerrainStudy, ends: PathEnds) -> PathResult:
    usual_height_m, site_transmits = study.far_end()
    # The site is one end, whether or not it is named.
    named = {"transmitter": ends.transmitter, "receiver": ends.receiver}
    own_role = "transmitter" if site_transmits else "receiver"
    if named.pop(own_role) not in (None, study.site.name):
        raise InputError(f'The {own_role} of this study is its site, "{study.site.name}".')
    [(far_role, name)] = named.items()
    record = Provenance()
    if name is None:
        listed = ", or name a transmitter" if study.listed_transmitters() else ""
        (latitude, longitude), heights_m = ends.place(listed), [usual_height_m]
    elif ends.latitude is not None:
        raise InputError("The site is one end of the path. Give a place or a name, but not both.")
    else:
        latitude, longitude, heights_m = _listed_station(study, name, far_role, record)
    plane = Plane(latitude=study.site.latitude, longitude=study.site.longitude)
    # The place may lie beyond the study's map, and only this path needs terrain.
    ray = sight_place(plane, latitude, longitude)
    site = study.make_site(Workers(), site_transmits=site_transmits, path=ray)
    site.provenance.files += record.files
    site.provenance.warnings += record.warnings
    paths = []
    for height_m in heights_m if ends.height_m is None else [ends.height_m]:
        site.check_heights(height_m)
        place = {"latitude": latitude, "longitude": longitude, "height_m": height_m}
        paths.append(study.with_budget(profile_path(site, **place, name=name or ""), site, **place))
    return with_record(min(paths, key=lambda each: each.by_mechanism["loss_db"]), site.provenance)


def _listed_station(
    study: TerrainStudy, name: str, role: str, provenance: Provenance
) -> tuple[float, float, list[float]]:
    """Its latitude and longitude; and its list's height and its own, of which the worse counts."""
    scenario, frames = study.scenario(Workers(), provenance), []
    for section, height_m in study.listed_transmitters():
        # Only the place is wanted, but the list's settings are those of its method.
        further = [*SITE_LOSSES, *(name for name in section.defaults if name in ANTENNA_COLUMNS)]
        listed = section.read(provenance, scenario, role="transmitter", further=further)
        frames.append(listed.stations.assign(list_height_m=height_m))
    stations = Columns(pd.concat(frames)) if frames else None
    row = find_station(stations, name, role)
    assert stations is not None
    heights_m = [float(stations[column][row]) for column in ("list_height_m", "height_m")]
    known_m = [each for each in heights_m if np.isfinite(each)]
    return float(stations.latitude[row]), float(stations.longitude[row]), known_m
