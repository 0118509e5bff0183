"""geokit: where may these transmitters go without exceeding that receiver's protection criterion?

result = geokit.run("study.toml")
geokit.write(result, "maps/study")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geokit.environment import drop_unusable_proj_data
from geokit.errors import InputError
from geokit.version import __version__

if TYPE_CHECKING:
    from geokit.calculations import level_map, link_budgets, margin_map
    from geokit.comparison.result import compare
    from geokit.config.models.registry import register_model
    from geokit.export.folder import Written, write, write_path
    from geokit.export.report import write_report
    from geokit.export.web import web_map
    from geokit.result import (
        Conclusion,
        Curve,
        Layer,
        Notice,
        PathResult,
        Raster,
        Result,
        Series,
        Sky,
        Workbook,
    )
    from geokit.scenario.terrain import PreparedTerrain
    from geokit.stored.result import read_result
    from geokit.study import check, run, trace_path
    from geokit.sweeps.runner import sweep

__all__ = [
    "Conclusion",
    "Curve",
    "InputError",
    "Layer",
    "Notice",
    "PathResult",
    "PreparedTerrain",
    "Raster",
    "Result",
    "Series",
    "Sky",
    "Workbook",
    "Written",
    "__version__",
    "check",
    "compare",
    "level_map",
    "link_budgets",
    "margin_map",
    "read_result",
    "register_model",
    "run",
    "sweep",
    "trace_path",
    "web_map",
    "write",
    "write_path",
    "write_report",
]

drop_unusable_proj_data()

# Imported on first use, so that the command line starts at once.
_HOMES = dict.fromkeys(["check", "run", "trace_path"], "study")
_HOMES |= dict.fromkeys(["Written", "write", "write_path"], "export.folder")
_HOMES |= dict.fromkeys(["level_map", "link_budgets", "margin_map"], "calculations")
_HOMES |= {"register_model": "config.models.registry", "PreparedTerrain": "scenario.terrain"}
_HOMES |= {"web_map": "export.web", "read_result": "stored.result"}
_HOMES |= {"write_report": "export.report"}
_HOMES |= {"compare": "comparison.result", "sweep": "sweeps.runner"}


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(f"geokit.{_HOMES.get(name, 'result')}"), name)
    raise AttributeError(f"module 'geokit' has no attribute {name!r}")


def __dir__() -> list[str]:
    """The public names, for completion, whether they have been imported yet or not."""
    return list(__all__)
