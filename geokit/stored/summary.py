"""Reads and checks a summary.json."""

import json
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from geokit.errors import InputError
from geokit.export.summary import ASSUMPTION, FOR_OPERATOR
from geokit.inputs.files.text import read_text
from geokit.result import Conclusion, Notice, Workbook
from geokit.result.notices import as_notice
from geokit.version import SUMMARY_FORMAT, __version__


class QuantityEntry(BaseModel):
    title: str
    unit: str
    description: str = ""
    harmful: Literal["low", "high"] = "high"
    marks: dict[str, float] = {}
    names: tuple[str, ...] = ()
    is_difference: bool = False
    is_wanted_signal: bool = False


class RasterEntry(QuantityEntry):
    crs: str | None = None


class Exceptions(BaseModel):
    """What an empty cell of a column stands for, and the `rows` that its file cannot hold."""

    blank: str | None = None
    rows: dict[int, str | None] = {}


class TableEntry(BaseModel):
    columns: dict[str, str] = {}
    exceptions: dict[str, Exceptions] = {}


class LayerEntry(TableEntry):
    title: str
    kind: Literal["zone", "outline", "contour", "block", "link", "station"]
    description: str = ""
    value_column: str | None = None
    unit: str = ""
    visible: bool = True
    class_column: str | None = None
    harmful: Literal["low", "high"] = "high"
    blank_label: str = "No value"
    is_worst_point: bool = False
    class_labels: dict[str, str] = {}


class Contents(BaseModel):
    """The parts of a result, as `export.contents` describes them."""

    rasters: dict[str, RasterEntry]
    layers: dict[str, LayerEntry]
    tables: dict[str, TableEntry]
    curves: list[str]
    skies: dict[str, QuantityEntry]
    relief: RasterEntry | None
    has_tile_service: bool
    checksums: dict[str, str]
    paths: list[str] = []
    workbooks: dict[str, Workbook] = {}


class NoticeEntry(BaseModel):
    code: str
    kind: str
    sentence: str
    remedy: str


class StoredSummary(BaseModel):
    """A summary.json. Release 0.1.0 wrote none of the keys that have defaults here."""

    format: int
    version: str
    study: dict[str, Any]
    inputs: dict[str, str]
    results: dict[str, Any]
    assumptions: list[str]
    warnings: list[str]
    method: str
    title: str
    answer: str
    credits: list[str]
    files: list[str]
    settings: dict[str, str] = {}
    notices: list[NoticeEntry] = []
    contents: Contents | None = None
    conclusion: Conclusion | None = None

    def coded_warnings(self) -> list[Notice]:
        return _coded(self.warnings, [each for each in self.notices if each.kind != ASSUMPTION])

    def coded_assumptions(self) -> list[Notice]:
        return _coded(self.assumptions, [each for each in self.notices if each.kind == ASSUMPTION])


def load_summary(path: Path) -> StoredSummary:
    text = read_text(path)
    try:
        summary = json.loads(text, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    if not isinstance(summary, dict):
        summary = {}
    if isinstance(summary.get("format"), int | float) and summary["format"] > SUMMARY_FORMAT:
        raise InputError(
            f"{path} is in format {summary['format']}, from a later geokit. This is geokit "
            f"{__version__}, which reads up to format {SUMMARY_FORMAT}. Upgrade it."
        )
    try:
        return StoredSummary.model_validate(summary)
    except ValidationError as error:
        fault = error.errors()[0]
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "missing" and len(fault["loc"]) == 1:
        raise InputError(
            f'{path} is no summary of a run: it has no "{key}". Give the summary.json that a run '
            "wrote or, to run a study, its TOML file."
        )
    raise InputError(f'{path} is damaged at "{key}": {fault["msg"]}.')


def _refuse_constant(word: str) -> None:
    """No run writes NaN or Infinity, and a margin of NaN would fail no comparison."""
    raise ValueError(f"{word} is not a number")


def notice_from_0_1_0(text: str) -> Notice:
    """The code of a sentence that was stored without one.

    This is the only place where the words of a notice are read. They are those of release 0.1.0,
    and cannot change.
    """
    if text.startswith("The climate is a stand-in"):
        sentence, stop, remedy = text.partition(". ")
        return Notice("default-refractivity", sentence + stop.strip(), remedy)
    return as_notice(text)


def _coded(texts: list[str], entries: list[NoticeEntry]) -> list[Notice]:
    """The lists of strings say which notices there are, so none is lost for want of an entry."""
    notices = [
        Notice(each.code, each.sentence, each.remedy, for_operator=each.kind == FOR_OPERATOR)
        for each in entries
    ]
    by_text = {str(each): each for each in notices}
    return [by_text[text] if text in by_text else notice_from_0_1_0(text) for text in texts]
