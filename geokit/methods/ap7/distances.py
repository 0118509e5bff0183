"""An earth station's distances on each azimuth: by mode, cautious and auxiliary."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geokit.arrays import Floats
from geokit.inputs.itu.appendix7_tables import PREDETERMINED
from geokit.interference.itu.appendix7 import limits, mode2
from geokit.interference.itu.appendix7.mode1 import Mode1
from geokit.methods.ap7.budgets import Budget
from geokit.methods.ap7.config import Appendix7Study
from geokit.methods.ap7.plan import Plan


@dataclass(frozen=True, kw_only=True)
class Distances:
    """Each array has a value for each azimuth of the plan.

    Attributes:
        columns: How they came about, for the table by azimuth.
    """

    main_km: Floats
    cautious_km: Floats
    by_mode_km: dict[int, Floats] = field(default_factory=dict)
    auxiliary_km: dict[float, Floats] = field(default_factory=dict)
    columns: dict[str, Any] = field(default_factory=dict)


def find_distances(plan: Plan, study: Appendix7Study) -> Distances:
    around = plan.around
    if fixed := study.terrestrial.predetermined:
        if distance_km := PREDETERMINED[fixed].distance_km:
            circle_km = np.full(len(around.azimuth_deg), float(distance_km))
            return Distances(main_km=circle_km, cautious_km=circle_km)
        return Distances(
            main_km=limits.radiosonde_distance_km(around.horizon_deg),
            cautious_km=limits.radiosonde_distance_km(around.lowest_deg),
            columns={"horizon_elevation_deg": around.horizon_deg},
        )
    zones, coast_km = around.zoned_rays(
        plan.station, str(study.terrain.zones) if study.terrain else "auto"
    )
    ordinary, cautious_km = [], np.zeros(len(around.azimuth_deg))
    for budget in plan.budgets:
        for frequency_ghz in plan.station.edges_ghz:
            paths = Mode1(
                frequency_ghz=frequency_ghz,
                time_percent=budget.time_percent,
                latitude=plan.station.latitude,
                correction_db=budget.correction_db,
                zones=zones,
                horizon_deg=around.horizon_deg,
                horizon_km=around.horizon_km,
                coast_km=coast_km,
            )
            case = _one_case(plan, budget, paths, study.auxiliary_db)
            cautious_km = np.maximum(cautious_km, case.cautious_km)
            if not budget.only_cautious:
                ordinary.append(case)
    return replace(_greatest(ordinary), cautious_km=cautious_km)


def _one_case(plan: Plan, budget: Budget, paths: Mode1, auxiliary_db: list[float]) -> Distances:
    """For one row at one frequency."""
    around, count = plan.around, len(plan.around.azimuth_deg)
    assert plan.gain_dbi is not None
    required_db = budget.mode2_loss_db + budget.terrestrial_gain_dbi + plan.gain_dbi
    mode1_km = paths.distance_km(required_db)
    mode2_km, last_crossing_km = _mode2_km(plan, budget, paths)
    # The text can be read as giving the full coupling into a duct on an azimuth with no sea.
    nearer_coast_km = np.maximum(paths.coast_km - around.shore_error_km, 0)
    cautious = replace(
        paths,
        correction_db=budget.cautious_correction_db,
        horizon_deg=around.lowest_deg,
        coast_km=np.where(paths.coast_km > mode1_km, 0, nearer_coast_km),
    )
    cautious_km = [mode1_km, last_crossing_km, cautious.distance_km(required_db)]
    if "radiosondes" in budget.row.remarks:
        cautious_km.append(limits.radiosonde_distance_km(around.lowest_deg))
    uncorrected = replace(paths, correction_db=0)
    return Distances(
        main_km=np.maximum(mode1_km, mode2_km),
        cautious_km=np.max(cautious_km, axis=0),
        by_mode_km={1: mode1_km, 2: mode2_km},
        auxiliary_km={
            change_db: uncorrected.distance_km(required_db + change_db, mode1_km)
            for change_db in auxiliary_db
        },
        columns={
            "horizon_elevation_deg": around.horizon_deg,
            "horizon_distance_km": around.horizon_km,
            "horizon_gain_dbi": plan.gain_dbi,
            "required_loss_db": required_db,
            "row": np.full(count, budget.row.row),
            "frequency_ghz": np.full(count, paths.frequency_ghz),
        },
    )


def _mode2_km(plan: Plan, budget: Budget, paths: Mode1) -> tuple[Floats, Floats]:
    """At the first distance with the required loss, and at the one beyond which it stays."""
    station, azimuth_deg, least_km = plan.station, plan.around.azimuth_deg, paths.min_distance_km
    found_km = np.full((2, len(azimuth_deg)), least_km)
    beams, (low_ghz, high_ghz) = plan.aiming and plan.aiming.beams, mode2.BAND_GHZ
    if not beams or not low_ghz <= paths.frequency_ghz <= high_ghz:
        return found_km[0], found_km[1]
    height_km = station.rain_height_km
    for zone in station.dish.rain_zone or [letters[0] for letters in mode2.RAIN_GROUPS]:
        if not (rate := mode2.rain_rate_mm_per_h(zone, budget.time_percent)):
            continue
        rain = mode2.RainScatter(
            frequency_ghz=paths.frequency_ghz,
            rate_mm_per_h=rate,
            rain_height_km=height_km,
            terrestrial_gain_dbi=budget.terrestrial_gain_dbi,
        )
        for so_far_km, is_last in zip(found_km, (False, True), strict=True):
            radius_km = rain.radius_km(budget.mode2_loss_db, least_km, last_crossing=is_last)
            offsets_km = mode2.offset_km(radius_km, height_km, beams.elevation_deg)
            edge_km = mode2.distance_km(azimuth_deg, radius_km, offsets_km, beams.azimuth_deg)
            np.maximum(so_far_km, edge_km, out=so_far_km)
    return found_km[0], found_km.max(axis=0)


def _greatest(cases: list[Distances]) -> Distances:
    """The columns are those of the case that decides mode 1 on each azimuth."""
    first = cases[0]
    deciding = np.argmax([each.by_mode_km[1] for each in cases], axis=0)
    at = deciding, np.arange(len(deciding))
    return replace(
        first,
        main_km=np.max([each.main_km for each in cases], axis=0),
        by_mode_km={
            mode: np.max([each.by_mode_km[mode] for each in cases], axis=0)
            for mode in first.by_mode_km
        },
        auxiliary_km={
            change_db: np.max([each.auxiliary_km[change_db] for each in cases], axis=0)
            for change_db in first.auxiliary_km
        },
        columns={
            name: np.array([each.columns[name] for each in cases])[at] for name in first.columns
        },
    )
