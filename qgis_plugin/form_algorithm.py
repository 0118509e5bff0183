"""The algorithms that write a study from a form of forms.json, and run it."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputNumber,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from .algorithm import FURTHER, Parameters, StudyAlgorithm, free_folder, unused_name
from .blame import blamed_labels
from .command import Refusal, run_geokit
from .form_values import INPUTS, FormValues
from .parameters import advanced, make_parameter
from .results import Result, layer_sources, log_link, log_result
from .study_text import study_text

_STUDY = "study.toml"
_FURTHER_LABEL = "Further keys, as in a study file"
_OUTPUTS = {
    "layer": QgsProcessingOutputVectorLayer,
    "raster": QgsProcessingOutputRasterLayer,
    "number": QgsProcessingOutputNumber,
}


class FormAlgorithm(StudyAlgorithm):
    def __init__(self, form: dict[str, Any]) -> None:
        super().__init__()
        self.form = form

    def name(self) -> str:
        return str(self.form["name"])

    def displayName(self) -> str:
        return str(self.form["title"])

    def shortHelpString(self) -> str:
        example = escape(self.form["example"]).replace("\n", "<br>")
        return (
            f"{escape(self.form['question'])}\n"
            "Hold the pointer over a field for its help. With no layer of heights, the terrain is "
            "downloaded.\n"
            f"The box under Advanced takes any other key of the method <code>{self.form['method']}"
            f"</code>, such as:<br><code>{example}</code>\n"
            f"The study is saved beside its results as {_STUDY}, with a copy of each vector layer, "
            "so that it can be run again without QGIS."
        )

    def createInstance(self) -> FormAlgorithm:
        return type(self)(self.form)

    def initAlgorithm(self, _configuration: Any = None) -> None:
        for field in self.form["fields"]:
            if field["key"] == "loss.height_m":
                self.add_far_end()
            self.addParameter(make_parameter(field))
        box = QgsProcessingParameterString(FURTHER, _FURTHER_LABEL, None, True, True)
        self.addParameter(advanced(box))
        self.add_results()
        for output in self.form["outputs"]:
            self.addOutput(_OUTPUTS[output["kind"]](output["parameter"], output["label"]))

    def add_far_end(self) -> None:
        """Only a path has one."""

    def process(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        with self.written_study(FormValues(self, parameters, context, feedback), "run") as study:
            result = self.run_study(study, study.parent, [], feedback)
        outputs = self.finish(result, study, parameters, context, feedback)
        return outputs | self.own_outputs(result, layer_sources(result))

    def own_outputs(self, result: Result, sources: dict[str, str]) -> dict[str, Any]:
        """None for a part that this result lacks, such as a zone where none is needed."""
        outputs = {}
        for output in self.form["outputs"]:
            name = output["name"]
            if output["kind"] == "number":
                outputs[output["parameter"]] = result["results"].get(name)
                continue
            # Coverage has a layer for each threshold, of which the lowest is the widest.
            numbered = [each for each in sources if re.fullmatch(rf"{name}(_minus)?_[\d_]+", each)]
            outputs[output["parameter"]] = sources.get(numbered[-1] if numbered else name)
        return outputs

    @contextmanager
    def written_study(self, values: FormValues, command: str) -> Iterator[Path]:
        """It replaces nothing, and is removed if its run fails."""
        earlier = (_STUDY, INPUTS, "summary.json", "path.png")
        folder = free_folder(values.text("OUTPUT"), earlier, values.feedback)
        study, text = folder / _STUDY, ""
        try:
            folder.mkdir(parents=True, exist_ok=True)
            keys = {"method": self.form["method"], "title": self.form["title"]}
            keys |= self.form["fixed"] | values.keys(self.form["fields"], folder)
            try:
                text = study_text(keys, values.text(FURTHER), self.form["list_tables"])
            except ValueError as error:
                raise QgsProcessingException(f'Check "{_FURTHER_LABEL}". {error}') from None
            verb, _, options = command.partition(" ")
            repeat = f"# To repeat this without QGIS: geokit {verb} {_STUDY} {options}".strip()
            study.write_text(f"{repeat}\n{text}", encoding="utf-8")
            yield study
        except Exception as error:
            shutil.rmtree(folder / INPUTS, ignore_errors=True)
            with suppress(OSError):
                study.unlink()
            if isinstance(error, Refusal):
                values.feedback.pushDebugInfo(f"The study was:\n{text}")
                raise QgsProcessingException(self._blamed(error, folder, values)) from None
            if isinstance(error, OSError):
                raise QgsProcessingException(
                    f'Check "Results". {folder}: {error.strerror}.'
                ) from None
            raise

    def _blamed(self, refusal: Refusal, folder: Path, values: FormValues) -> str:
        message = refusal.message.removeprefix(f"{folder / _STUDY}").lstrip(": ")
        message = message.replace(str(folder / INPUTS), INPUTS)
        labels = blamed_labels(self.form["fields"], refusal.key, message)
        if not (labels or refusal.key or values.text(FURTHER).strip()):
            return message
        labels = labels or [_FURTHER_LABEL]
        return "Check " + " or ".join(f'"{label}"' for label in labels) + f". {message}"


class PathAlgorithm(FormAlgorithm):
    def add_far_end(self) -> None:
        self.addParameter(QgsProcessingParameterPoint("PLACE", "Far end"))

    def add_results(self) -> None:
        self.add_folder()
        self.addOutput(QgsProcessingOutputFile("PAGE", "Profile"))
        self.addOutput(QgsProcessingOutputFile("PICTURE", "Picture of the profile"))
        self.addOutput(QgsProcessingOutputVectorLayer("PROFILE", "Table of the profile"))

    def process(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        values = FormValues(self, parameters, context, feedback)
        place = [f"--{name}={degrees}" for name, degrees in values.place("PLACE").items()]
        with self.written_study(values, " ".join(["path", *place])) as study:
            result = run_geokit(["path", str(study), "--out", str(study.parent), *place], feedback)
        log_result(result, feedback)
        # QGIS's Results Viewer opens only pages.
        page = unused_name(study.with_name("path.html"))
        title, answer = escape(result["title"]), escape(result["answer"])
        page.write_text(
            f'<!doctype html><meta charset="utf-8"><title>{title}</title><p>{answer}</p>'
            f'<img src="path.png" alt="{title}" style="max-width:100%;width:60em">\n',
            encoding="utf-8",
        )
        log_link("Profile", str(page), feedback)
        self.page = result["title"], str(page)
        return self.own_outputs(result, {}) | {
            "OUTPUT": str(study.parent),
            "ANSWER": result["answer"],
            "STUDY_FILE": str(study),
            "PAGE": str(page),
            "PICTURE": result["files"]["path.png"],
            "PROFILE": result["files"]["path_profile.csv"],
        }
