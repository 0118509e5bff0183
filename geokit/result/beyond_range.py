"""A result whose model is used outside its range says so in each part, since any may go alone."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from geokit.result.notices import as_notice, with_code
from geokit.result.outcome import Result
from geokit.result.raster import Raster

Table = TypeVar("Table", bound=pd.DataFrame)
COLUMN = "model_limitation"


def range_warning(warnings: Iterable[str]) -> str:
    """Its sentence, or nothing."""
    found = with_code(map(as_notice, warnings), "model-beyond-range")
    return found[0].sentence if found else ""


def mark_table(table: Table, warning: str) -> Table:
    return table.assign(**{COLUMN: warning}) if warning else table


def mark_raster(raster: Raster, warning: str) -> Raster:
    if not warning:
        return raster
    return replace(raster, description=f"{raster.description.rstrip('.')}. {warning}")


def mark_result(result: Result) -> Result:
    if not (warning := range_warning(result.warnings)):
        return result
    return replace(
        result,
        answer=f"{result.answer} {warning}",
        rasters={name: mark_raster(each, warning) for name, each in result.rasters.items()},
        layers={
            name: replace(each, features=mark_table(each.features, warning))
            for name, each in result.layers.items()
        },
        tables={name: mark_table(each, warning) for name, each in result.tables.items()},
        curves={
            name: replace(each, title=f"{each.title} (outside the model's range)")
            for name, each in result.curves.items()
        },
    )
