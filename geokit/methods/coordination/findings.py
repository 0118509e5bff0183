"""A coordination result in the making, to which each of its questions adds."""

from dataclasses import dataclass, field
from typing import Any

from geokit.arrays import Booleans, Floats
from geokit.result.builder import Findings


@dataclass(kw_only=True)
class CoordinationFindings(Findings):
    """`transmitters` and `receivers` are added columns.

    Attributes:
        margin_db: Each transmitter's least.
        unexamined: Whether each might do harm where the study did not look.
    """

    margin_db: Floats
    unexamined: Booleans
    clauses: list[str] = field(default_factory=list)
    transmitters: dict[str, Any] = field(default_factory=dict)
    receivers: dict[str, Any] = field(default_factory=dict)
