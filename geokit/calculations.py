"""Link budgets, level maps and margin maps from GeoDataFrames, with no study.

Each builds the objects that the method `coordination` builds, and runs the same analysis.
"""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.combined_map import CombinedMap
from geokit.analysis.level_map import QUANTITIES, LevelMap
from geokit.analysis.link_budgets import Pairs
from geokit.analysis.margin_map import MarginMap, margin_raster
from geokit.analysis.pair_features import pair_features
from geokit.analysis.verdicts import Verdicts
from geokit.config.beams import BeamsSection
from geokit.config.interferers import NewTransmitterSection, SpectrumSection, read_interferers
from geokit.config.propagation import StationsPropagationSection
from geokit.config.section import KeyProblem, Section
from geokit.config.station_list import StationLists
from geokit.config.terrain_study import GridSection
from geokit.config.threshold import ThresholdSection
from geokit.config.validation import check_tables
from geokit.config.victims import CriteriaSection, read_victims
from geokit.errors import InputError, suggest
from geokit.findings.worst_paths import MOST_PATHS, WorstPath, trace_worst
from geokit.interference.budget import to_decibels, to_power
from geokit.propagation import Model
from geokit.propagation.model import no_time_statistics
from geokit.result import Notice, PathResult, Raster
from geokit.result.beyond_range import mark_raster, mark_table, range_warning
from geokit.result.builder import final_notices, limits_of_paths
from geokit.result.notices import with_code
from geokit.result.provenance import Provenance
from geokit.scenario.propagation import Propagation, settings_for_coverage
from geokit.scenario.region import Region
from geokit.scenario.scenario import Scenario
from geokit.scenario.sites import Sites
from geokit.scenario.terrain import PreparedTerrain
from geokit.scenario.victims import Victims
from geokit.terrain import Terrain
from geokit.terrain.copernicus import DEFAULT_SET
from geokit.terrain.heights import Source
from geokit.workers import Workers

Keys: TypeAlias = Mapping[str, Any]
StationSource: TypeAlias = pd.DataFrame | str | os.PathLike[str] | Keys
TerrainSource: TypeAlias = PreparedTerrain | Terrain | Source | Sequence[Source]

_NO_THRESHOLD = Notice(
    "no-threshold",
    "Each transmitter counts only within the calculation radius, and nothing shows that the radius "
    "is large enough.",
    "Give threshold, to have it checked.",
)


class _Arguments(Section):
    """They are checked as the sections of the same names in a study are."""

    transmitters: StationLists = []  # noqa: RUF012
    receivers: StationLists = []  # noqa: RUF012
    criteria: CriteriaSection = CriteriaSection()
    emission: SpectrumSection = SpectrumSection()
    beams: BeamsSection | None = None
    grid: GridSection = GridSection(radius_km=50, cell_m=200)


def link_budgets(
    transmitters: StationSource,
    receivers: StationSource,
    *,
    terrain: TerrainSource = DEFAULT_SET,
    model: Model | str = "P.452",
    time_percent: float | None = None,
    criteria: Keys | None = None,
    emission: Keys | None = None,
    beams: Keys | None = None,
    threads: int | None = None,
) -> gpd.GeoDataFrame:
    """The link budget from each transmitter to each receiver, on the exact path between them.

    Args:
        transmitters, receivers: A GeoDataFrame, a DataFrame, a path, or the keys of a station list,
            such as `{"source": frame, "defaults": {"height_m": 10}}`.
        terrain: A `PreparedTerrain`, a `Terrain`, or a source of either.
        model: A model or its name. It is used at each station's own frequency.
        time_percent: For the long term. By default 10, if the model has statistics of time.
        criteria, emission, beams: The keys of a study's `[criteria]`, `[emission]` and `[beams]`.
        threads: By default, one for each core.

    Returns:
        A line for each pair, with the columns of `coordination`'s pairs.csv. `verdict` is the
        pair's own: "passes", "fails" or "not assessed", with the reason in `remark`.
        `receiver_verdict` and `receiver_margin_db` are for the aggregate at its receiver. A pair
        that is out of band, or too weak to matter, has no row. `attrs` has the `warnings`, the
        `assumptions`, and how many pairs were `skipped` for each reason.

    Warns:
        UserWarning: With each of those warnings.
    """
    given = _check(
        transmitters=transmitters,
        receivers=receivers,
        criteria=criteria,
        emission=emission,
        beams=beams,
    )
    scenario, provenance = _scenario(given, terrain, model, time_percent, threads)
    interferers = read_interferers(
        given.transmitters,
        [],
        given.emission,
        scenario,
        provenance,
        with_bandwidth=True,
        beams=given.beams,
    )
    all_listed = not provenance.skipped_rows
    victims = _victims(given, scenario, provenance)
    sites = Sites(scenario, provenance, pd.concat([interferers.frame, victims.frame]))
    pairs = Pairs(sites, interferers, victims)
    verdicts = Verdicts(pairs.budgets(), interferers, victims)
    can_pass = all_listed and not with_code(provenance.warnings, "setting-for-coverage")
    features = pair_features(verdicts, pairs.unassessed, interferers, victims, can_pass=can_pass)
    _enter_path_limits(pairs, verdicts, sites)
    told = _tell(provenance)
    features = mark_table(features, range_warning(told["warnings"]))
    features.attrs = {**told, "skipped": dict(pairs.skipped)}
    return features


def level_map(
    transmitters: StationSource,
    *,
    height_m: float,
    quantity: str = "field_dbuv_per_m",
    threshold: float | None = None,
    frequency_ghz: float | None = None,
    bandwidth_mhz: float | None = None,
    gain_dbi: float | None = None,
    noise_figure_db: float | None = None,
    noise_temperature_k: float | None = None,
    radius_km: float = 50,
    cell_m: float = 200,
    crs: str | None = None,
    cell_value: Literal["centre", "worst"] = "centre",
    terrain: TerrainSource = DEFAULT_SET,
    model: Model | str = "P.452",
    time_percent: float | None = None,
    emission: Keys | None = None,
    beams: Keys | None = None,
    threads: int | None = None,
) -> Raster:
    """The aggregate level of many transmitters, on one shared grid.

    Args:
        height_m: Where the level is measured, above the ground.
        quantity: "field_dbuv_per_m", "pfd_dbw_per_m2", "power_dbw" or "i_over_n_db".
        threshold: The level that matters, in that unit. Give it, to be warned if the ground over it
            runs beyond the calculation radius or lies between the cells' centres.
        frequency_ghz, bandwidth_mhz, gain_dbi, noise_figure_db, noise_temperature_k: How the level
            is measured, as in a study's `[threshold]`.
        radius_km, cell_m, crs, cell_value: As in a study's `[grid]`. A transmitter counts only
            within that radius of itself.
        transmitters, terrain, model, time_percent, emission, beams, threads: As for `link_budgets`.

    Warns:
        UserWarning: With each of the raster's `warnings`.
    """
    if quantity not in QUANTITIES:
        raise InputError(f'quantity is "{quantity}". {suggest(quantity, QUANTITIES)}')
    grid = {"radius_km": radius_km, "cell_m": cell_m, "crs": crs, "cell_value": cell_value}
    given = _check(transmitters=transmitters, emission=emission, beams=beams, grid=grid)
    keys = {
        quantity: 0 if threshold is None else threshold,
        "height_m": height_m,
        "frequency_ghz": frequency_ghz,
        "bandwidth_mhz": bandwidth_mhz,
        "gain_dbi": gain_dbi,
        "noise_figure_db": noise_figure_db,
        "noise_temperature_k": noise_temperature_k,
    }
    measurement = check_tables(ThresholdSection, keys, Path()).build()
    if threshold is None:
        measurement = replace(measurement, threshold=None)
    by_band = bandwidth_mhz is not None
    if not (by_band or given.emission.build().is_ideal):
        raise InputError("emission has no effect without bandwidth_mhz.")
    scenario, provenance = _scenario(given, terrain, model, time_percent, threads)
    interferers = read_interferers(
        given.transmitters,
        [],
        given.emission,
        scenario,
        provenance,
        with_bandwidth=by_band,
        beams=given.beams,
    )
    if by_band:
        provenance.assume(interferers.spectrum.assumption)
    levels = LevelMap(Region(scenario, provenance, interferers.frame), interferers, measurement)
    combined = levels.run()
    if threshold is None:
        provenance.warn(_NO_THRESHOLD)
    else:
        combined.zone(combined.total, f"Over {threshold:g} {levels.unit}", "")  # Finds any leak.
    worst = to_decibels(to_power(combined.total) + to_power(combined.uncounted_db()))
    raster = replace(levels.aggregate(combined), worst_values=worst)
    return _with_notices(raster, combined, provenance)


def margin_map(
    receivers: StationSource,
    *,
    eirp_dbw: float,
    height_m: float,
    frequency_ghz: float | None = None,
    bandwidth_mhz: float | None = None,
    radius_km: float = 50,
    cell_m: float = 200,
    crs: str | None = None,
    cell_value: Literal["centre", "worst"] = "centre",
    terrain: TerrainSource = DEFAULT_SET,
    model: Model | str = "P.452",
    time_percent: float | None = None,
    criteria: Keys | None = None,
    emission: Keys | None = None,
    threads: int | None = None,
) -> Raster:
    """The least margin of any receiver, in dB, with one new emitter in each cell in turn.

    Below 0, it exceeds a protection criterion. It faces each receiver, and is judged single-entry.

    Args:
        eirp_dbw, height_m: The new emitter's e.i.r.p., and its height above the ground.
        frequency_ghz, bandwidth_mhz: Its channel. By default it is on each receiver's own.
        radius_km, cell_m, crs, cell_value: As in a study's `[grid]`. A receiver counts only within
            that radius of itself.
        receivers, terrain, model, time_percent, criteria, emission, threads: As for `link_budgets`.

    Warns:
        UserWarning: With each of the raster's `warnings`.
    """
    grid = {"radius_km": radius_km, "cell_m": cell_m, "crs": crs, "cell_value": cell_value}
    given = _check(receivers=receivers, criteria=criteria, emission=emission, grid=grid)
    if idle := given.criteria.keys_of_pairs():
        raise InputError(f"criteria.{idle[0]} has no effect on a margin map. Remove it.")
    if given.emission.power == "mean":
        raise InputError("emission.power has no effect on a margin map. Give the mean e.i.r.p.")
    channel = {"frequency_ghz": frequency_ghz, "bandwidth_mhz": bandwidth_mhz}
    keys = {"eirp_dbw": eirp_dbw, "height_m": height_m, **channel}
    emitter = check_tables(NewTransmitterSection, keys, Path()).build()
    scenario, provenance = _scenario(given, terrain, model, time_percent, threads)
    victims = _victims(given, scenario, provenance)
    margins = MarginMap(emitter, victims, provenance)
    region = Region(scenario, provenance, victims.frame.iloc[margins.rows])
    combined = margins.run(region)
    combined.zone(combined.highest, "Margin under 0 dB", "")  # Finds any leak.
    worst = -np.maximum(combined.highest, combined.uncounted_db())
    raster = replace(margin_raster(region, combined), worst_values=worst)
    return _with_notices(raster, combined, provenance)


def _enter_path_limits(pairs: Pairs, verdicts: Verdicts, sites: Sites) -> None:
    """Those of the worst paths, as a study's result gives them."""
    kind = sites.scenario.propagation.kind
    if not (kind and kind.path_limits):
        return

    def trace(pair: dict[Any, Any], unrecorded: Sites) -> PathResult:
        ends = pair["transmitter_number"] - 1, pair["receiver_number"] - 1
        return pairs.trace(*ends, unrecorded)[0]

    worst = verdicts.table.sort_values("margin_db").drop_duplicates("receiver_number")
    candidates = [
        WorstPath(name=str(at), margin_db=pair["margin_db"], rank=1, trace=partial(trace, pair))
        for at, pair in enumerate(worst.head(MOST_PATHS).to_dict("records"))
    ]
    sites.provenance.warnings += limits_of_paths(trace_worst(candidates, sites), [])


def _check(**arguments: Any) -> _Arguments:
    for name in ("transmitters", "receivers"):
        lists = arguments.get(name, "")
        if lists is None or (isinstance(lists, list | tuple) and not lists):
            raise InputError(f"{name} is empty. Give a GeoDataFrame, a DataFrame or a path.")
        if type(lists) is pd.Series:
            raise InputError(f"{name} is one row, a Series. Give a frame, such as frame.iloc[[0]].")
    stated = {name: each for name, each in arguments.items() if each is not None}
    return check_tables(_Arguments, stated, Path())


def _scenario(
    given: _Arguments,
    terrain: TerrainSource,
    model: Model | str,
    time_percent: float | None,
    threads: int | None,
) -> tuple[Scenario, Provenance]:
    if not isinstance(time_percent, Real | None):
        raise InputError(f"time_percent is {time_percent!r}; it must be a number.")
    if isinstance(model, str):
        keys: dict[str, Any] = {"model": model}
        if time_percent is not None:
            keys["time_percent"] = time_percent
        propagation = check_tables(StationsPropagationSection, keys, Path()).build("")
    else:
        propagation = Propagation.of(model, time_percent)
    prepared = PreparedTerrain.of(terrain)
    if prepared.clutter is not None and not propagation.needs("clutter"):
        raise InputError(f"The terrain's clutter has no effect with {propagation.name}. Remove it.")
    provenance = Provenance()
    if not isinstance(model, str):
        settings = getattr(model, "__dict__", {}) | {"time_percent": propagation.percent}
        provenance.warnings += settings_for_coverage(settings)
    if propagation.on_terrain and propagation.percent is None:
        provenance.warn(no_time_statistics(propagation.edition))
    scenario = Scenario(
        terrain=prepared,
        propagation=propagation,
        cells=given.grid.build(),
        workers=Workers(threads),
    )
    return scenario, provenance


def _victims(given: _Arguments, scenario: Scenario, provenance: Provenance) -> Victims:
    try:
        given.criteria.check_fits(scenario.propagation, given.emission)
    except KeyProblem as problem:
        raise InputError(f"{problem.key} {problem}") from None
    spectrum = given.emission.build()
    provenance.assume(spectrum.assumption)
    return read_victims(given.receivers, given.criteria, spectrum, scenario, provenance)


def _with_notices(raster: Raster, combined: CombinedMap, provenance: Provenance) -> Raster:
    combined.warn_of_narrow_beams()
    told = _tell(provenance, stacklevel=4)
    raster = mark_raster(raster, range_warning(told["warnings"]))
    return replace(raster, warnings=told["warnings"], assumptions=told["assumptions"])


def _tell(provenance: Provenance, stacklevel: int = 3) -> dict[str, list[Notice]]:
    """There is no answer to carry what limits a result, so each warning is raised too."""
    assumptions, limits = final_notices(provenance)
    limits += with_code(assumptions, "ground-beyond-radius", "beam-statistic")
    for notice in limits:
        warnings.warn(notice, stacklevel=stacklevel)
    return {"warnings": limits, "assumptions": [each for each in assumptions if each not in limits]}
