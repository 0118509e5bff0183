"""Times M.1583 beside plain NumPy, and checks it against brute force.

Run: python benchmarks/sky_survey.py [whole] [peer] [growth] [accuracy]. Needs Linux or macOS.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import measure, reference_data

from geokit.antennas import RA1631, S1428
from geokit.antennas.pattern import RoundPattern
from geokit.arrays import Floats
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.epfd import Emission, Receiver, epfd_of_each
from geokit.interference.itu.m1583.beam import tabulate
from geokit.interference.itu.m1583.cells import directions, sky_cells
from geokit.interference.itu.m1583.survey import Observer, Survey
from geokit.orbits import Constellation, ElementSets, walker

ONEWEB = reference_data() / "tle" / "oneweb.tle"
LINES = ONEWEB.read_text(encoding="utf-8").splitlines()
SETS = list(zip(LINES[::3], LINES[1::3], LINES[2::3], strict=True))
PLACE = {"latitude": 50.5247, "longitude": 6.8828, "altitude_m": 319.0}
SITE = Receiver(**PLACE, horizon_deg=0)
DISH = {"diameter_m": 100, "frequency_ghz": 10.65}
EIRP = Emission((0, 30, 50, 70), (-74, -74, -77, -83))  # Illustrative.
STUDY = f"""
method = "M.1583"
site = {{ {", ".join(f"{key} = {value}" for key, value in PLACE.items())} }}
telescope = {{ {", ".join(f"{key} = {value}" for key, value in DISH.items())} }}
orbit.element_sets = '{ONEWEB}'
emission.power_dbw_per_mhz = 0
emission.off_nadir_deg = {list(EIRP.nadir_deg)}
emission.gain_dbi = {list(EIRP.eirp_db)}
"""


def survey_of(satellites: Constellation, pattern: RoundPattern) -> Survey:
    observer = Observer(
        satellites=satellites, eirp=EIRP, site=SITE, gains=tabulate(pattern), integration_s=2000
    )
    survey = Survey(observer=observer, cells=sky_cells(), span_s=86_400, seed=1)
    observer.mean_epfd(0, np.zeros(1), np.zeros(1))  # Loads the kernel.
    return survey


def plain(start_s: float, step_s: float, pointings: Floats, *patterns: RoundPattern) -> Floats:
    """Even steps. All pointings share the geometry, and only satellites in view are followed."""
    everything, total = ElementSets(SETS), np.zeros((len(patterns), len(pointings)))
    for times_s in np.split(start_s + np.arange(step_s / 2, 2000, step_s), 20):
        (near,) = np.nonzero(everything.sight(times_s[[0, -1]], **PLACE).elevation_deg.max(0) > -1)
        position_km = ElementSets(
            [SETS[each] for each in near], start=everything.start
        ).position_km(times_s)
        flux = to_power(epfd_of_each(position_km, EIRP, SITE))
        sight = SITE.earth.sight(position_km[flux > 0], **PLACE)
        towards, flux = directions(sight.azimuth_deg, sight.elevation_deg), flux[flux > 0]
        for column, pointing in enumerate(pointings):
            angle_deg = np.degrees(np.arccos(np.einsum("ij,j", towards, pointing).clip(-1, 1)))
            for row, pattern in enumerate(patterns):
                total[row, column] += (flux * to_power(pattern.off_axis_gain_dbi(angle_deg))).sum()
    return to_decibels(total * step_s / 2000)


def whole() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (study := Path(folder, "study.toml")).write_text(STUDY, encoding="utf-8")
        ran = measure(sys.executable, "-m", "geokit", "run", study, "--threads=2", "--out", folder)
    print(
        f"{len(SETS)} satellites, 2,334 cells, 100 trials, every file, two threads: "
        f"{ran.seconds:.1f} s, {ran.processor_seconds:.1f} processor s, {ran.peak_mb:.0f} MB"
    )


def peer() -> None:
    survey = survey_of(ElementSets(SETS), S1428(**DISH))
    start_s, *aims = survey.draw(0)
    began = time.process_time()
    ours = survey(0)
    between = time.process_time()
    (theirs,) = plain(start_s, 1.0, directions(*aims), S1428(**DISH))
    ours_s, theirs_s = between - began, time.process_time() - between
    apart_db = np.abs(ours - theirs)
    print(
        f"One trial of all cells: {ours_s:.2f} processor s; plain NumPy at steps of 1 s, "
        f"{theirs_s:.1f}; {theirs_s / ours_s:.0f} times. They differ by {np.median(apart_db):.3f} "
        f"dB in the median cell, and by {apart_db.max():.1f} dB at most"
    )


def growth() -> None:
    for planes in (10, 30, 100):
        shell = walker(planes=planes, satellites_per_plane=100, altitude_km=550, inclination_deg=53)
        in_view = (shell.sight(np.arange(0, 86_400, 997), **PLACE).elevation_deg > 0).sum(1).mean()
        survey, began = survey_of(shell, S1428(**DISH)), time.process_time()
        for trial in range(3):
            survey(trial)
        seconds = (time.process_time() - began) / 3
        print(
            f"{len(shell):,} satellites at 550 km, {in_view:.0f} in view: {seconds:.2f} processor "
            f"s a trial, {1000 * seconds / in_view:.1f} ms for each in view"
        )


def accuracy() -> None:
    """In each trial: five cells at random, the two highest, and three aimed at a satellite."""
    patterns = S1428(**DISH), RA1631(**DISH, detailed_main_beam=True)
    satellites, errors_db = ElementSets(SETS), []
    surveys = [survey_of(satellites, pattern) for pattern in patterns]
    for trial in range(3):
        start_s, *aims = surveys[0].draw(trial)
        random = np.random.default_rng(trial)
        cells = np.r_[random.choice(len(aims[0]), 5), np.argsort(surveys[0](trial))[-2:]]
        sight = satellites.sight(start_s + random.uniform(0, 2000), **PLACE)
        ranked = np.argsort(-sight.elevation_deg)[[0, 10, 30]]
        azimuth = np.r_[aims[0][cells], sight.azimuth_deg[ranked]]
        elevation = np.r_[aims[1][cells], sight.elevation_deg[ranked]]
        ours = [each.observer.mean_epfd(start_s, azimuth, elevation) for each in surveys]
        errors_db.append(ours - plain(start_s, 0.01, directions(azimuth, elevation), *patterns))
    for name, worst in zip(("S.1428", "RA.1631 detailed"), np.abs(errors_db).max(0), strict=True):
        print(
            f"{name}, against steps of 0.01 s: within {worst[:7].max():.3f} dB in 21 observations, "
            f"and {worst[7:].max():.3f} dB in 9 with a satellite through the axis"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (whole, peer, growth, accuracy)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="by default, all four")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - parts.keys():
        parser.error(f"{unknown.pop()} is not one of {', '.join(parts)}")
    for name in chosen:
        parts[name]()
