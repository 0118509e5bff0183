"""The algorithm `run_study`: any study file, by any method."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from .algorithm import FURTHER, Parameters, StudyAlgorithm, free_folder
from .parameters import advanced
from .results import layer_sources


class RunStudy(StudyAlgorithm):
    def name(self) -> str:
        return "run_study"

    def displayName(self) -> str:
        return "Run a study file"

    def shortHelpString(self) -> str:
        return (
            "Runs a study by any of geokit's methods, and loads its layers. Give a result's "
            "summary.json to repeat it.\n"
            "Under Advanced, each line such as <code>grid.cell_m = 100</code> replaces one key."
        )

    def createInstance(self) -> RunStudy:
        return RunStudy()

    def initAlgorithm(self, _configuration: Any = None) -> None:
        kinds = "Studies (*.toml *.TOML summary.json)"
        self.addParameter(QgsProcessingParameterFile("STUDY", "Study file", fileFilter=kinds))
        box = QgsProcessingParameterString(FURTHER, "Keys to replace", None, True, True)
        self.addParameter(advanced(box))
        self.add_results()
        self.addOutput(QgsProcessingOutputVectorLayer("ZONE", "The first zone"))
        self.addOutput(QgsProcessingOutputRasterLayer("RASTER", "The first raster"))

    def process(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        study = Path(self.parameterAsFile(parameters, "STUDY", context)).absolute()
        chosen = self.parameterAsString(parameters, "OUTPUT", context)
        folder = free_folder(chosen, ("summary.json",), feedback)
        lines = map(str.strip, self.parameterAsString(parameters, FURTHER, context).splitlines())
        options = [f"--set={line}" for line in lines if line and not line.startswith("#")]
        result = self.run_study(study, folder, options, feedback)
        sources = layer_sources(result)

        def first(kind: str) -> str | None:
            layers = sorted(result["layers"], key=lambda each: not each["visible"])
            return next((sources[each["name"]] for each in layers if each["kind"] == kind), None)

        outputs = self.finish(result, study, parameters, context, feedback)
        return outputs | {"ZONE": first("zone"), "RASTER": first("raster")}
