"""Refuses the columns of a station list that could change a method's answer, but are not used."""

from collections.abc import Mapping

import geopandas as gpd

from geokit.errors import InputError
from geokit.methods.wording import some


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
