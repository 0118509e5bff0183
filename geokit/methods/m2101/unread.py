"""Columns of a sector list that are not read, where a preset or a default takes their place."""

import numpy as np

from geokit.inputs.stations.station_list import StationList
from geokit.inputs.tables.reading import BLANKS
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.columns import Columns

_ACTIVITY = r"(^|_)(load|loading|traffic|utili[sz]ation|duty|activity|tdd)(_|$)"
_HERTZ = r"(^|_)[kmg]hz(_|$)"
# For each column: what it is called, its key in `columns`, and the headers that may hold it.
_LIKE = {
    "height_m": ("antenna height", "height", r"(^|_)(agl|ht|m|ft)$"),
    "frequency_ghz": ("frequency", "frequency", _HERTZ),
    "bandwidth_mhz": ("bandwidth", "bandwidth", _HERTZ),
    "eirp_dbw": ("power", "eirp", r"(^|_)(dbm|dbw|w|kw|eirp|erp|trp|power)(_|$)"),
}


def warn_of_unread(listed: StationList, columns: Columns, provenance: Provenance) -> None:
    """Each of these warnings withholds a pass."""
    # The shared warning says that such sectors are always on, which is not so here.
    provenance.warnings[:] = [
        each for each in provenance.warnings if each.code != "duty-cycle-unread"
    ]
    for header in _filled(columns, _ACTIVITY):
        provenance.warn(
            Notice(
                "deciding-column-unread",
                f'The sectors\' column "{header}" is not read, though it may be a load.',
                "Give the load and the TDD share in the network's parameters, with a network "
                f'for each value. Then add "{header}" to the list\'s unread.',
            )
        )
    for name, (quantity, key, likeness) in _LIKE.items():
        is_missing = listed.comes_from(name, "default") and not listed.comes_from(name, "column")
        if not (is_missing or np.isnan(columns[name]).all()):
            continue
        for header in _filled(columns, likeness):
            if header not in listed.sources and header not in _LIKE:
                provenance.warn(
                    Notice(
                        "deciding-column-unread",
                        f'The sectors have a default {quantity}, and their column "{header}" is '
                        "not read, though it may give their own.",
                        f'Set columns.{key} to it, or add "{header}" to the list\'s unread.',
                    )
                )


def _filled(columns: Columns, likeness: str) -> list[str]:
    """One that ends in `_original` was overruled."""
    return [
        header
        for header in columns.unread(likeness, [])
        if not header.endswith("_original")
        and not columns.frame[header].dropna().astype(str).str.strip().isin(BLANKS).all()
    ]
