"""Columns of a list of victims that state a protection criterion which the method does not use."""

import re
from collections.abc import Sequence

import geopandas as gpd

from geokit.inputs.vocabulary import as_key
from geokit.methods.ledger import Ledger

_CRITERION = re.compile(r"threshold|i_over_n|sensitivity|protection_ratio|max_percent|pfd")


def warn_of_unused_criteria(
    listed: gpd.GeoDataFrame, ledger: Ledger, instead: str, used: Sequence[str] = ()
) -> None:
    """`instead` names the criterion that the method applies to every row."""
    for header in listed.columns:
        key = as_key(str(header))
        if key in used or not _CRITERION.search(key):
            continue
        if (listed[header].notna() & (listed[header] != "")).any():
            ledger.warnings.append(
                f'The list\'s column "{header}" is not used, so its criterion is not assessed. '
                f"The protection criterion is {instead}."
            )
