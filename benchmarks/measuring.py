"""What the benchmarks share: the reference data, and the time and memory of a whole process."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent


def reference_data() -> Path:
    folder = Path(os.environ.get("GEOKIT_REFERENCE_DATA", HERE.parents[1] / "shared" / "data"))
    if not folder.is_dir():
        sys.exit(f"{folder} is missing. Set GEOKIT_REFERENCE_DATA to the folder of reference data.")
    return folder.resolve()


@dataclass(frozen=True)
class Process:
    seconds: float
    processor_seconds: float
    peak_mb: float
    output: str


def measure(*command: object) -> Process:
    """Needs Linux or macOS. On Linux, a child's peak is never less than its parent's memory."""
    # As after an install, Python must not have to parse the package anew each time.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    start = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command} failed:\n{output}")
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Process(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_mb, output)
