"""Columns of a station list that could change a method's answer, but that it does not use."""

import re
from collections.abc import Mapping, Sequence

import geopandas as gpd

from geokit.errors import InputError
from geokit.inputs.tables.vocabulary import as_key
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance

# The keys of headers that may say how many transmitters a row stands for.
COUNT_HEADER = r"(^|_)(count|quantity|qty|units|anzahl|turbines|vehicles|(number|no)_of_\w+)$"
_CRITERION = re.compile(r"threshold|i_over_n|sensitivity|protection_ratio|max_percent|pfd")


def warn_of_unused_criteria(
    listed: gpd.GeoDataFrame, provenance: Provenance, instead: str, used: Sequence[str] = ()
) -> None:
    """`instead` names the criterion that the method applies to every row."""
    for header in listed.columns:
        key = as_key(str(header))
        if key in used or not _CRITERION.search(key):
            continue
        if (listed[header].notna() & (listed[header] != "")).any():
            provenance.warn(
                Notice(
                    "listed-criterion-unused",
                    f'The list\'s column "{header}" is not used, so its criterion is not '
                    f"assessed. The protection criterion is {instead}.",
                )
            )


def refuse_columns(stations: gpd.GeoDataFrame, settings: Mapping[str, str], reason: str) -> None:
    """`settings` has, for each refused column, the key of `columns` that leaves it unread."""
    filled = [name for name in settings if name in stations and stations[name].notna().any()]
    if filled:
        names = stations["name"][stations[filled].notna().any(axis=1)]
        unread = ", ".join(f'{settings[name]} = ""' for name in filled)
        raise InputError(
            f"The list gives {', '.join(filled)} for {some(list(names), 3)}, which could change "
            f"the answer and cannot be used. {reason} To leave that unread, set columns = "
            f"{{ {unread} }} and remove any default."
        )
