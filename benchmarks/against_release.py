"""Times this checkout beside an earlier release, on the same studies, in turns.

Install the release in an environment of its own, and give that environment's Python.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measuring import HERE, Process, measure
from station_lists import MAPS, copy_real_inputs, scatter, write_study

_MASTS = 40


@dataclass(frozen=True)
class Pair:
    """The two versions' Pythons, the release's first, and a folder to work in."""

    pythons: tuple[str, str]
    folder: Path
    threads: int

    def geokit(self, *arguments: object) -> list[Process]:
        # -P keeps the current folder, which may be the checkout, from hiding the release.
        return [measure(python, "-P", "-m", "geokit", *arguments) for python in self.pythons]

    def run(self, study: Path, *options: str) -> list[Process]:
        return self.geokit(
            "run", study, "--threads", self.threads, "--out", self.folder / "out", *options
        )

    def copy_example(self, name: str) -> Path:
        """The release's own, since a later example may ask for more."""
        measure(self.pythons[0], "-P", "-m", "geokit", "new", name, self.folder / name)
        return next((self.folder / name).glob("*.toml"))


def report(name: str, before: float, now: float, unit: str) -> None:
    print(f"{name:52}{before:9.2f}{now:9.2f} {unit:3}{now / before:7.2f}", flush=True)


def report_whole(name: str, before: Process, now: Process) -> None:
    report(f"{name}: processor", before.processor_seconds, now.processor_seconds, "s")
    report(f"{name}: peak memory", before.peak_mb, now.peak_mb, "MB")


def examples(pair: Pair) -> None:
    listed = measure(pair.pythons[0], "-P", "-m", "geokit", "demo", "--list").output
    runs = []
    for name in (line.split()[0] for line in listed.splitlines() if "download" not in line):
        runs.append(pair.run(pair.copy_example(name)))
        report_whole(name, *runs[-1])
    versions = list(zip(*runs, strict=True))
    name = f"All {len(runs)} examples"
    report(name, *(sum(run.processor_seconds for run in each) for each in versions), "s")
    report(name, *(max(run.peak_mb for run in each) for each in versions), "MB")


def check(pair: Pair) -> None:
    study = pair.folder / "F.1766" / "study.toml"
    study = study if study.exists() else pair.copy_example("F.1766")
    versions = zip(*(pair.geokit("check", study) for _ in range(6)), strict=True)
    report("geokit check", *(sorted(run.seconds for run in each)[2] for each in versions), "s")


def dab(pair: Pair) -> None:
    before, now = pair.run(pair.folder / "dab.toml")
    report("Ofcom's 219 transmitters", before.seconds, now.seconds, "s")
    report_whole("Ofcom's 219 transmitters", before, now)


def _mapped_seconds(pair: Pair, masts: int, sectors: int, *options: str) -> list[float]:
    scatter(pair.folder / "sectors.csv", masts, 0.5, seed=1, sectors=sectors)
    study = write_study(pair.folder, "sectors", MAPS)
    return [run.processor_seconds for run in pair.run(study, "--formats=geotiff", *options)]


def sectors(pair: Pair) -> None:
    one, three = (_mapped_seconds(pair, _MASTS, count) for count in (1, 3))
    report(f"{_MASTS} masts, three sectors against one", three[0] / one[0], three[1] / one[1], "")


def fixed_cost(pair: Pair) -> None:
    """Maps of 80 cells, so that nearly all of the time is that of starting each."""
    tiny = "--set=grid.radius_km=1", "--set=grid.cell_m=200"
    few, many = (_mapped_seconds(pair, count, 1, *tiny) for count in (20, 420))
    each_ms = (1000 * (many[at] - few[at]) / 400 for at in (0, 1))
    report("Fixed cost of a station's map", *each_ms, "ms")


def exact_paths(pair: Pair) -> None:
    runs = (measure(python, HERE / "exact_paths.py") for python in pair.pythons)
    report("An exact path of 50 km", *(float(run.output) for run in runs), "µs")


CASES: dict[str, Callable[[Pair], None]] = {
    each.__name__: each for each in (examples, check, dab, sectors, fixed_cost, exact_paths)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; by default all")
    parser.add_argument("--release-python", required=True)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        pair = Pair((options.release_python, sys.executable), Path(scratch), options.threads)
        copy_real_inputs(pair.folder)
        _mapped_seconds(pair, 1, 1)  # Compiles most kernels. Run `examples` twice for the rest.
        print(f"{'':52}{'release':>9}{'now':>9}{'ratio':>11}")
        for name in options.cases or CASES:
            CASES[name](pair)


if __name__ == "__main__":
    main()
