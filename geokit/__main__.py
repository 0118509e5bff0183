"""Starts the command line, as `geokit` or `python -m geokit`."""

import atexit
import gc

from geokit.cli import main


def start() -> None:
    # The libraries make half a million objects that live to the end. Searching them for garbage,
    # as they load and again on leaving, would add a second to every run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    main(prog_name="geokit")


if __name__ == "__main__":
    start()
