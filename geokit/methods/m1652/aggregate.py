"""Runs the aggregate's trials, and reports I/N against the beam's angle and along a track."""

import numpy as np
import pandas as pd

from geokit.arrays import Floats, finite
from geokit.geo.stations import make_stations
from geokit.interference.itu.m1652.aggregate import Aggregate
from geokit.interference.monte_carlo import Sampling
from geokit.methods.m1652.terrain import say_paths
from geokit.result import Conclusion, Curve, Layer, Notice, Series
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.result.notices import with_code
from geokit.result.phrases import count, say_excess
from geokit.scenario.assumptions import TERRAIN_GAP_CODES
from geokit.scenario.site import Site

_CASES = {"without_dfs": "Without DFS", "with_dfs": "With DFS"}
_PERCENTILES = {"low": 5, "median": 50, "high": 95, "worst": 100}
# The warnings that withhold a pass, and how the answer names each.
_GAPS = {
    "m1652-no-device-in-sight": "with every device beyond the radar's radio horizon",
    "m1652-radar-on-hill": "for the radar's true height above the devices",
    "m1652-peak-between-steps": "between the beam's steps of 1°",
    "m1652-azimuths-not-tracked": "at every azimuth of the tracking beam",
    "population-data-missing": "where the population is not known",
}
# These withhold it only if the aggregate's paths are the model's.
_MODEL_GAPS = {
    "clutter-counted-twice": "with a clutter loss that may count twice",
    "clutter-on-surface-model": "with a clutter loss that may count twice",
    "model-not-reciprocal": "with a model whose loss is not the same both ways",
    "site-on-water": "for a radar that the terrain puts on water",
    **dict.fromkeys(TERRAIN_GAP_CODES, "where the terrain has no heights"),
}


def add_outcome(
    findings: Findings,
    site: Site,
    aggregate: Aggregate,
    trials: int,
    criterion: str,
    *,
    detection_assumed: bool,
) -> Judgement:
    """`detection_assumed` is true if nothing says how likely a device is to detect the radar."""
    # The steps of one trial share their devices, so only whole trials are independent samples.
    sampling = Sampling(batch_samples=1, max_batches=trials)
    outcomes = sampling.run_all(aggregate.trial, site.workers, "Aggregate")
    levels_db, in_sight, silent = map(np.array, zip(*outcomes, strict=True))
    criterion_db = aggregate.link.i_over_n_db
    without_db, with_db = levels_db.max(axis=(2, 3)).T
    over = sampling.estimate(with_db > criterion_db)
    peak_db, unchecked_db = (finite(_percentile(each, 50)) for each in (with_db, without_db))
    numbers = {
        "exceeded_percent": over.percent,
        "exceeded_low_percent": over.low_percent,
        "exceeded_high_percent": over.high_percent,
        "steps_exceeded_percent": 100 * np.mean(levels_db[:, 1] > criterion_db),
        "median_max_i_over_n_db": peak_db,
        "median_max_i_over_n_without_dfs_db": unchecked_db,
        "max_i_over_n_with_dfs_db": finite(with_db.max()),
        "in_sight_percent": 100 * in_sight.mean(),
        "silent_percent": 100 * silent.mean(),
    }
    findings.results["aggregate"] = {"trials": trials} | {
        key: None if np.isnan(value) else round(float(value), 3) for key, value in numbers.items()
    }
    if not in_sight.any() and not aggregate.model_paths:
        site.provenance.warn(
            Notice(
                "m1652-no-device-in-sight",
                "The aggregate counts no device, since all are beyond the radar's radio horizon.",
                "Check the positions of its zones, and aggregate.radar_height_m.",
            )
        )
    else:
        _check_steps(site, aggregate, float(with_db.max()))
        _add_curves(findings, site, aggregate, levels_db)
    # An assumed detection matters only if the devices need DFS to meet the criterion.
    rests_on_assumption = detection_assumed and without_db.max() > criterion_db
    return _judge(site, aggregate, with_db, criterion, rests_on_assumption)


def _judge(
    site: Site, aggregate: Aggregate, peaks_db: Floats, criterion: str, rests_on_assumption: bool
) -> Judgement:
    """`peaks_db` is each trial's greatest I/N with DFS. One trial over the criterion fails."""
    excess_db, trials = peaks_db - aggregate.link.i_over_n_db, len(peaks_db)
    subject = f"With DFS, the aggregate of {aggregate.devices:,} devices"
    gaps = _GAPS
    if aggregate.model_paths:
        gaps = _GAPS | _MODEL_GAPS
        subject += f" ({say_paths(site)})"
    if failures := int((excess_db > 0).sum()):
        has_just_started = len(aggregate.stops_m) == 1 and not aggregate.warm_up_turns
        when = " just after the radar starts" if has_just_started else ""
        later = " Later turns of its antenna are not assessed." if has_just_started else ""
        step = (
            "Devices may use the radar's channel only once a study with a lower e.i.r.p., number "
            "or DFS detection threshold shows that their aggregate meets the criterion."
        )
        return Judgement(
            Conclusion(verdict="not-compliant", criterion=criterion, next_step=step),
            f"{subject} exceeds the criterion in {failures:,} of {trials:,} trials{when}, by up "
            f"to {say_excess(excess_db.max())}.{later}",
        )
    step = "Make DFS and the study's e.i.r.p. limits conditions of use."
    conclusion = Conclusion(verdict="compliant", criterion=criterion, next_step=step)
    for warning in with_code(site.provenance.warnings, *gaps):
        finding = f"The aggregate is not assessed {gaps[warning.code]}."
        step = warning.remedy or "Correct what the warning names, and run again."
        return Judgement(conclusion.left_open(step), finding)
    finding = f"{subject} meets the criterion in all {trials:,} trials"
    if not aggregate.tracking and any(aggregate.elevations_deg):
        elevations = ", ".join(f"{each:g}°" for each in aggregate.elevations_deg)
        finding += f", with the beam at {elevations} of elevation only"
    if aggregate.warm_up_turns:
        finding += f", after {count(aggregate.warm_up_turns, 'uncounted turn')} of the beam"
    if rests_on_assumption:
        return Judgement(
            conclusion.left_open("Give the radar's pulses in [detection], and run again."),
            f"{finding}, but only with a detection probability that is assumed to be 100 %.",
        )
    return Judgement(conclusion, f"{finding}.")


def _add_curves(findings: Findings, site: Site, aggregate: Aggregate, levels_db: Floats) -> None:
    """`levels_db` is by trial, case, turn and angle."""
    criterion_db, moves = aggregate.link.i_over_n_db, len(aggregate.stops_m) > 1

    column, label = "azimuth_deg", "Radar's azimuth (°)"
    if aggregate.tracking:
        column, label = "angle_deg", "Beam's angle from the horizon where it starts (°)"
    title = "Aggregate I/N, at the worst stop" if moves else "Aggregate I/N at the radar"
    if len(aggregate.elevations_deg) > 1:
        title = "Aggregate I/N at the radar, at its worst elevation"
    axis = column, label, aggregate.angles_deg
    _add_curve(findings, "aggregate", title, axis, levels_db.max(axis=2), criterion_db)
    if len(aggregate.elevations_deg) > 1:
        order = np.argsort(aggregate.elevations_deg)
        axis = "elevation_deg", "Beam's elevation (°)", np.array(aggregate.elevations_deg)[order]
        title, peaks_db = "Aggregate I/N, at the worst azimuth", levels_db.max(axis=3)[..., order]
        _add_curve(findings, "elevations", title, axis, peaks_db, criterion_db)
    if moves:
        distance_km = np.hypot(*aggregate.stops_m.T) / 1000
        axis = "distance_km", "Radar's distance from the site (km)", distance_km.round(3)
        title = "Aggregate I/N, at the beam's worst step"
        _add_curve(findings, "approach", title, axis, levels_db.max(axis=3), criterion_db)
        longitude, latitude = site.grid.plane.to_degrees(*aggregate.stops_m.T)
        columns = findings.tables["approach"].to_dict("list")
        findings.layers["stops"] = Layer(
            features=make_stations(latitude=latitude, longitude=longitude, **columns),
            title="Radar's stops",
            kind="station",
        )


def _check_steps(site: Site, aggregate: Aggregate, worst_db: float) -> None:
    """Annex 6's steps of 1° can miss the peak of a narrower beam, so a near pass is not sure."""
    pattern = aggregate.pattern
    half_step = (0, 0.5) if aggregate.tracking else (0.5, 0)
    missed_db = float(pattern.gain_dbi(0, 0) - pattern.gain_dbi(*half_step))
    if missed_db > 0.5 and 0 <= aggregate.link.i_over_n_db - worst_db < missed_db:
        site.provenance.warn(
            Notice(
                "m1652-peak-between-steps",
                "The aggregate meets the protection criterion at Annex 6's steps of 1°. Between "
                f"them it is not assessed, and the beam has up to {missed_db:.1f} dB more gain "
                "towards a device, which is more than the margin.",
                f"Lower the devices' e.i.r.p. or number until the margin is {missed_db:.1f} dB.",
            )
        )


def _add_curve(
    findings: Findings,
    key: str,
    title: str,
    axis: tuple[str, str, Floats],
    levels_db: Floats,
    criterion_db: float,
) -> None:
    """`levels_db` is by trial, case and place on the axis."""
    (column, label, x), series = axis, []
    table = {column: x}
    for index, (case, name) in enumerate(_CASES.items()):
        found = {
            word: finite(_percentile(levels_db[:, index], percent)).round(2)
            for word, percent in _PERCENTILES.items()
        }
        table |= {f"{case}_{word}_i_over_n_db": values for word, values in found.items()}
        low, median, high, worst = found.values()
        if np.isfinite(median).any():
            about = f"{name}: median, and 5 to 95 % of trials"
            series.append(Series(name=about, x=x, y=median, low=low, high=high))
        if case == "with_dfs" and np.isfinite(worst).any():
            series.append(Series(name=f"{name}: worst trial", x=x, y=worst))
    findings.tables[key] = pd.DataFrame(table)
    if series:
        findings.curves[key] = Curve(
            title=title,
            x_label=label,
            y_label="I/N (dB), where any device transmits",
            series=series,
            y_marks={"Criterion": criterion_db},
        )


def _percentile(levels_db: Floats, percent: float) -> Floats:
    """Always one of the levels: there is nothing between a level and silence."""
    return np.percentile(levels_db, percent, axis=0, method="higher")
