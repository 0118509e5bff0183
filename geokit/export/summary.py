"""summary.json: the answer, and enough to repeat the run or to open its result again."""

import json
from dataclasses import asdict
from pathlib import Path

from geokit.export.contents import describe_contents
from geokit.result import Notice, Result
from geokit.result.notices import as_notice
from geokit.version import SUMMARY_FORMAT

SUMMARY = "summary.json"
LIMITS_RESULT, FOR_OPERATOR, ASSUMPTION = "limits-result", "for-operator", "assumption"


def write_summary(result: Result, folder: Path, files: list[str], stale_files: list[str]) -> None:
    """`folder` must hold the result's other `files` already."""
    summary = {
        "format": SUMMARY_FORMAT,
        "version": result.version,
        "method": result.method,
        "title": result.title,
        "answer": result.answer,
        "conclusion": result.conclusion and asdict(result.conclusion),
        "results": result.results,
        "settings": {str(label): str(text) for label, text in result.settings.items()},
        "assumptions": result.assumptions,
        "warnings": result.warnings,
        "notices": _notices(result),
        "credits": result.credits,
        "inputs": result.inputs,
        "study": result.study,
        "files": files,
        "stale_files": stale_files,
        "contents": describe_contents(result, folder, files),
    }
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / SUMMARY).write_text(text + "\n", encoding="utf-8", newline="\n")


def _notices(result: Result) -> list[dict[str, str]]:
    warnings = [
        _entry(each, FOR_OPERATOR if each.for_operator else LIMITS_RESULT)
        for each in map(as_notice, result.warnings)
    ]
    return warnings + [_entry(as_notice(each), ASSUMPTION) for each in result.assumptions]


def _entry(notice: Notice, kind: str) -> dict[str, str]:
    return {"code": notice.code, "kind": kind, "sentence": notice.sentence, "remedy": notice.remedy}
