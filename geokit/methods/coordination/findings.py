"""A coordination result in the making, to which each of its questions adds."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from geokit.analysis.failing_areas import FailingAreas
from geokit.analysis.unassessed import Reasons
from geokit.arrays import Floats
from geokit.findings.worst_paths import WorstPath
from geokit.result.builder import Findings


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What one question decides: a sentence of the answer, and the criterion with its source.

    Attributes:
        action: If the criterion is not met, what to do, as a clause that starts with a verb.
    """

    sentence: str
    criterion: str
    action: str = ""


@dataclass(kw_only=True)
class CoordinationFindings(Findings):
    """The findings of all the questions. `transmitters` and `receivers` are added columns.

    Attributes:
        margin_db: Each transmitter's least.
        reasons: Why some transmitters cannot pass.
        causes: Why some fail, as sentences by row.
        exceeded, triggered, met: The protection criteria that are exceeded, the trigger levels
            that are exceeded, and those of either kind that are not.
        zone: The exclusion zone of a new transmitter, if it needs one.
        left_open: Sentences that say what is not assessed. Any one of them withholds a pass.
        open_work: What would close some of those, as clauses that start with a verb.
        sentences: Those that judge nothing.
        receiver_shares, failing_areas: What the mitigation must meet, if any of either fails.
        may_hide_interference: Whether a receiver may take in more than was calculated, even if it
            fails as it is.
    """

    margin_db: Floats
    reasons: Reasons
    causes: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    exceeded: list[Finding] = field(default_factory=list)
    triggered: list[Finding] = field(default_factory=list)
    met: list[Finding] = field(default_factory=list)
    zone: Finding | None = None
    left_open: list[str] = field(default_factory=list)
    open_work: list[str] = field(default_factory=list)
    worst_paths: list[WorstPath] = field(default_factory=list)
    transmitters: dict[str, Any] = field(default_factory=dict)
    receivers: dict[str, Any] = field(default_factory=dict)
    receiver_shares: Any = None
    failing_areas: FailingAreas | None = None
    may_hide_interference: bool = False
