"""What every algorithm shares: its folder, its usual outputs, and a run of one study."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)

from .command import Cancelled, Refusal, run_geokit
from .parameters import advanced
from .results import Result, layer_sources, load_on_completion, log_link, log_result, offer_page

Parameters = dict[str, Any]
FURTHER = "FURTHER_KEYS"


class StudyAlgorithm(QgsProcessingAlgorithm):
    def __init__(self) -> None:
        super().__init__()
        self._to_load: Result | None = None
        self.page: tuple[str, str] | None = None

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            return self.process(parameters, context, feedback)
        except (Refusal, Cancelled) as error:  # QGIS shows a traceback for any class but its own.
            raise QgsProcessingException(str(error)) from None

    def process(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        raise NotImplementedError

    def add_folder(self) -> None:
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Results"))
        self.addOutput(QgsProcessingOutputString("ANSWER", "Answer"))
        self.addOutput(QgsProcessingOutputFile("STUDY_FILE", "Study file"))

    def add_results(self) -> None:
        for name, label in (
            ("WRITE_REPORT", "Write the Word report"),
            ("LOAD", "Add the result's layers to the project"),
        ):
            self.addParameter(advanced(QgsProcessingParameterBoolean(name, label, True)))
        self.add_folder()
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))
        self.addOutput(QgsProcessingOutputMultipleLayers("LAYERS", "All layers"))
        self.addOutput(QgsProcessingOutputFile("WEB_MAP", "Web map"))
        self.addOutput(QgsProcessingOutputFile("REPORT", "Word report"))

    def run_study(
        self, study: Path, folder: Path, options: list[str], feedback: QgsProcessingFeedback
    ) -> Result:
        result = run_geokit(["run", str(study), "--out", str(folder), *options], feedback)
        log_result(result, feedback)
        return result

    def finish(
        self,
        result: Result,
        study: Path,
        parameters: Parameters,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        """Writes the report, and gives the outputs that every study has."""
        folder, report = Path(result["files"]["summary.json"]).parent, None
        if self.parameterAsBoolean(parameters, "WRITE_REPORT", context):
            feedback.setProgressText("Writing the report")
            report = str(unused_name(folder / "report.docx"))  # An earlier one may be edited.
            run_geokit(["report", str(folder), "--out", report], feedback)
            log_link("Report", report, feedback)
        if web_map := result["files"].get("map.html"):
            log_link("Web map", web_map, feedback)
            self.page = result["title"], web_map
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self._to_load = result
        return {
            "OUTPUT": str(folder),
            "ANSWER": result["answer"],
            "VERDICT": result["conclusion"]["verdict"],
            "STUDY_FILE": str(study),
            "LAYERS": list(layer_sources(result).values()),
            "WEB_MAP": web_map,
            "REPORT": report,
        }

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """This runs in QGIS's main thread, which alone may look at the project."""
        if self._to_load is not None:
            load_on_completion(self._to_load, context)
        if self.page is not None:
            offer_page(*self.page, self.icon())
        return {}


def free_folder(chosen: str, earlier: tuple[str, ...], feedback: QgsProcessingFeedback) -> Path:
    """An earlier run's group shows its files under its verdict, so they are never replaced."""
    folder = Path(chosen).absolute()
    if any((folder / name).exists() for name in earlier):
        folder = unused_name(folder / "again")
        feedback.pushInfo(f"The folder has an earlier study. This goes to {folder}")
    return folder


def unused_name(path: Path) -> Path:
    name, number = path, 1
    while name.exists():
        number += 1
        name = path.with_name(f"{path.stem}-{number}{path.suffix}")
    return name
