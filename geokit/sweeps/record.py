"""What a sweep keeps of each run. It holds no raster or layer, so memory does not grow."""

from dataclasses import dataclass, field
from typing import Any

from geokit.analysis.layers import are_cut_off
from geokit.comparison.answer import NO_VERDICT
from geokit.comparison.headlines import Figure, headline_figures
from geokit.result import Conclusion, Result
from geokit.result.conclusion import Verdict


@dataclass(frozen=True, kw_only=True)
class Run:
    """One run of a sweep. One that did not finish has an `error`, and nothing else.

    Attributes:
        value: The key's value if it is a number, and otherwise its `label`.
        folder: The name of the subfolder that holds its result, if that was written.
        cut_off: Whether any of its zones reaches the edge of the examined area.
    """

    value: Any
    label: str
    error: str = ""
    folder: str = ""
    title: str = ""
    answer: str = ""
    conclusion: Conclusion | None = None
    figures: dict[str, Figure] = field(default_factory=dict)
    cut_off: bool = False
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    inputs: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, result: Result, value: Any, label: str, folder: str) -> "Run":
        return cls(
            value=value,
            label=label,
            folder=folder,
            title=result.title,
            answer=result.answer,
            conclusion=result.conclusion,
            figures=headline_figures(result),
            cut_off=any(are_cut_off(layer.features).any() for layer in result.layers.values()),
            warnings=result.warnings,
            assumptions=result.assumptions,
            credits=result.credits,
            inputs=result.inputs,
        )

    @property
    def verdict(self) -> Verdict:
        return self.conclusion.verdict if self.conclusion else "not-assessed"

    @property
    def headline(self) -> str:
        if self.error:
            return "Did not finish"
        return self.conclusion.headline if self.conclusion else NO_VERDICT
