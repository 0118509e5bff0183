"""Runs the aggregate's trials, and reports I/N against the beam's angle and along a track."""

import numpy as np
import pandas as pd

from geokit.arrays import Floats, finite
from geokit.geo.stations import make_stations
from geokit.interference.itu.m1652.aggregate import Aggregate
from geokit.interference.monte_carlo import Sampling
from geokit.result import Curve, Layer, Notice, Series
from geokit.result.builder import Findings
from geokit.scenario.site import Site

_CASES = {"without_dfs": "Without DFS", "with_dfs": "With DFS"}
_PERCENTILES = {"low": 5, "median": 50, "high": 95, "worst": 100}


def add_outcome(findings: Findings, site: Site, aggregate: Aggregate, trials: int) -> None:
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
    if not in_sight.any():
        findings.sentences.append("No device of the aggregate is within the radar's horizon.")
        site.provenance.warn(
            Notice(
                "m1652-no-device-in-sight",
                "The aggregate counts no device.",
                "Check its zones' places, and aggregate.radar_height_m.",
            )
        )
        return
    _check_steps(site, aggregate, float(with_db.max()))
    peak = "in most, no device in sight is left sending"
    if np.isfinite(peak_db):
        peak = f"their median peak is {peak_db:.1f} dB"
    moves = len(aggregate.stops_m) > 1
    when = "" if moves or aggregate.warm_up_turns else " just after the radar comes on"
    findings.sentences.append(
        f"With DFS{when}, {aggregate.devices:,} devices together exceed I/N = {criterion_db:g} dB "
        f"in {over.percent:.3g} % of {trials:,} trials, and at "
        f"{numbers['steps_exceeded_percent']:.3g} % of the beam's steps; {peak}."
    )

    column, label = "azimuth_deg", "Radar's azimuth (°)"
    if aggregate.tracking:
        column, label = "angle_deg", "Beam's angle from the horizon where it starts (°)"
    title = "I/N from all devices, at the worst stop" if moves else "I/N from all devices"
    axis = column, label, aggregate.angles_deg
    _add_curve(findings, "aggregate", title, axis, levels_db.max(axis=2), criterion_db)
    if moves:
        distance_km = np.hypot(*aggregate.stops_m.T) / 1000
        axis = "distance_km", "Radar's distance from the site (km)", distance_km.round(3)
        title = "I/N from all devices, at the beam's worst step"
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
            y_label="I/N (dB), where any device is sending",
            series=series,
            y_marks={"Criterion": criterion_db},
        )


def _percentile(levels_db: Floats, percent: float) -> Floats:
    """Always one of the levels: there is nothing between a level and silence."""
    return np.percentile(levels_db, percent, axis=0, method="higher")
