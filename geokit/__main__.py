"""Starts the command line, as `geokit` or `python -m geokit`."""

import atexit
import gc
import os

from geokit.cli import main


def start() -> None:
    # The libraries make half a million objects that live to the end. Searching them for garbage,
    # as they load and again on leaving, would add a second to every run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # No work of ours uses these threads, which spin for a while as each library loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    main(prog_name="geokit")


if __name__ == "__main__":
    start()
