"""Runs inside the QGIS application: installs the plugin's zip, and does the jobs of a JSON file.

GEOKIT_JOBS names that file. The outcomes go beside it, to outcomes.json.
"""

import json
import os
import traceback
from pathlib import Path

import processing
import pyplugin_installer
from processing.core.ProcessingConfig import ProcessingConfig
from processing.core.ProcessingResults import resultsList
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

JOBS = Path(os.environ["GEOKIT_JOBS"])
project = QgsProject.instance()


class Log(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.lines, self.percents, self.running, self._cancel_at = [], [], [], cancel_at
        self.progressChanged.connect(self.percents.append)

    def pushInfo(self, line):
        self.lines.append(line)

    pushWarning = pushInfo

    def pushFormattedMessage(self, _html, line):
        self.lines.append(line)

    def setProgressText(self, label):
        self.lines.append(label)
        if self._cancel_at and label.startswith(self._cancel_at):
            self.running = geokit_processes()
            self.cancel()


def geokit_processes():
    """The command lines that name this test's folder and ask for JSON."""
    found = []
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            words = file.read_bytes().decode(errors="replace").split("\0")
        except OSError:
            continue
        if "--json" in words and any(str(JOBS.parent) in word for word in words):
            found.append(words)
    return found


def value_of(given):
    """A job describes a point or a layer, which is made here as the user would have it."""
    if not isinstance(given, dict):
        return given
    if "raster" in given:
        layer = QgsRasterLayer(given["raster"], "heights")
        if "crs" in given:
            layer.setCrs(QgsCoordinateReferenceSystem(given["crs"]))
        if "no_data" in given:
            layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(*given["no_data"])])
        return layer
    if "expression" in given:
        return QgsProperty.fromExpression(given["expression"])
    if "point" in given:
        ends = map(QgsCoordinateReferenceSystem, ("EPSG:4326", given["crs"]))
        point = QgsCoordinateTransform(*ends, project).transform(QgsPointXY(*given["point"]))
        return f"{point.x()},{point.y()} [{given['crs']}]"
    layer = QgsVectorLayer(given["layer"], "stations", given.get("provider", "ogr"))
    assert layer.isValid(), given
    if "row" in given:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(given["row"])
        layer.dataProvider().addFeature(feature)
    if given.get("memory"):
        layer = layer.materialize(QgsFeatureRequest())
    if given.get("no_crs"):
        layer.setCrs(QgsCoordinateReferenceSystem())
    project.addMapLayer(layer)
    if "selected" not in given:
        return layer
    layer.selectByExpression(given["selected"])
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def chained(job, parameters):
    """A model in which one of the algorithm's output layers is saved by the next step."""
    source = QgsProcessingModelChildParameterSource
    model, first = QgsProcessingModelAlgorithm(), QgsProcessingModelChildAlgorithm(job["algorithm"])
    first.setChildId("first")
    for name, value in parameters.items():
        first.addParameterSources(name, [source.fromStaticValue(value)])
    second = QgsProcessingModelChildAlgorithm("native:savefeatures")
    second.setChildId("second")
    second.addParameterSources("INPUT", [source.fromChildOutput("first", job["chain"])])
    second.addParameterSources("OUTPUT", [source.fromStaticValue(job["saved"])])
    model.addChildAlgorithm(first)
    model.addChildAlgorithm(second)
    return model


def describe_groups():
    def describe(node):
        layer = node.layer()
        return {
            "name": layer.name(),
            "valid": layer.isValid(),
            "visible": node.itemVisibilityChecked(),
            "source": layer.source(),
            "renderer": layer.renderer().type(),
        }

    groups = project.layerTreeRoot().findGroups()
    return {group.name(): list(map(describe, group.findLayers())) for group in groups}


def do(job):
    project.clear()
    project.setCrs(QgsCoordinateReferenceSystem(job.get("map_crs", "")))
    ProcessingConfig.setSettingValue("GEOKIT_COMMAND", job.get("command", ""))
    log, outcome = Log(job.get("cancel_at")), {}
    parameters = {name: value_of(each) for name, each in job["parameters"].items()}
    try:
        if "chain" in job:
            processing.run(chained(job, parameters), {}, feedback=log)
        else:
            outputs = processing.runAndLoadResults(job["algorithm"], parameters, feedback=log)
            outcome["outputs"] = {name: each or None for name, each in outputs.items()}
    except QgsProcessingException as error:
        outcome["error"] = str(error)
    return outcome | {
        "log": log.lines,
        "percents": log.percents,
        "groups": describe_groups(),
        "loose": [each.name() for each in project.layerTreeRoot().children()],
        "pages": [each.filename for each in resultsList.getResults()],
        "running": log.running,
        "left": geokit_processes(),
    }


def open_dialog(algorithm):
    dialog = processing.createAlgorithmDialog(algorithm.id())
    declared = [each.name() for each in algorithm.outputDefinitions()]
    dialog.close()
    return declared


def main():
    outcomes, asked = {}, json.loads(JOBS.read_bytes())
    try:
        pyplugin_installer.instance().installFromZipFile(asked["zip"])
        provider = QgsApplication.processingRegistry().providerById("geokit")
        outcomes["algorithms"] = {each.name(): open_dialog(each) for each in provider.algorithms()}
        # As QGIS does on Windows and macOS. geokit cannot start with these.
        os.environ.update(PYTHONHOME="/nowhere", PROJ_DATA="/nowhere", GDAL_DATA="/nowhere")
        for name, job in asked["jobs"].items():
            outcomes[name] = do(job)
    except Exception:
        outcomes["crash"] = traceback.format_exc()
    JOBS.with_name("outcomes.json").write_text(json.dumps(outcomes))
    os._exit(0)


QTimer.singleShot(0, main)
