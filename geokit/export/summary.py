"""summary.json: the answer, and enough to repeat the run."""

import json
from pathlib import Path

from geokit.result import Result
from geokit.version import SUMMARY_FORMAT, __version__

SUMMARY = "summary.json"


def write_summary(result: Result, folder: Path, files: list[str], stale_files: list[str]) -> None:
    summary = {
        "format": SUMMARY_FORMAT,
        "version": __version__,
        "method": result.method,
        "title": result.title,
        "answer": result.answer,
        "results": result.results,
        "assumptions": result.assumptions,
        "warnings": result.warnings,
        "credits": result.credits,
        "inputs": result.inputs,
        "study": result.study,
        "files": files,
        "stale_files": stale_files,
    }
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / SUMMARY).write_text(text + "\n", encoding="utf-8", newline="\n")
