"""A result in QGIS: its answer in the log, and its layers in a named group with their styles."""

from __future__ import annotations

import time
from html import escape
from pathlib import Path
from typing import Any, ClassVar

from processing.core.ProcessingResults import resultsList
from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

Result = dict[str, Any]


def log_result(result: Result, feedback: QgsProcessingFeedback) -> None:
    for warning in result["warnings"]:
        feedback.pushWarning(f"Warning: {warning['sentence']} {warning['remedy']}".strip())
    feedback.pushInfo(result["answer"])
    if conclusion := result.get("conclusion"):
        feedback.pushInfo(f"Next step: {conclusion['next_step']}")


def log_link(label: str, path: str, feedback: QgsProcessingFeedback) -> None:
    address = Path(path).as_uri()
    if hasattr(feedback, "pushFormattedMessage"):  # Before QGIS 3.36, the log has only text.
        link = f'{label}: <a href="{escape(address)}">{escape(path)}</a>'
        feedback.pushFormattedMessage(link, f"{label}: {address}")
    else:
        feedback.pushInfo(f"{label}: {address}")


def offer_page(title: str, path: str, icon: QIcon) -> None:
    """In the Results Viewer. An HTML output would do this too, but breaks QGIS 3.22's batches."""
    resultsList.addResult(icon=icon, name=title, timestamp=time.localtime(), result=path)


def layer_sources(result: Result) -> dict[str, str]:
    """By each layer's name, from the top of the map down."""
    sources = {}
    for layer in result["layers"]:
        path = result["files"][layer["file"]]
        is_shared = path.endswith(".gpkg")
        sources[layer["name"]] = f"{path}|layername={layer['name']}" if is_shared else path
    return sources


def load_on_completion(result: Result, context: QgsProcessingContext) -> None:
    if (project := context.project()) is None:
        return
    # An earlier run's group keeps its own layers, and so its own verdict.
    taken = {each.name() for each in project.layerTreeRoot().findGroups()} | _Placer.groups_pending
    title = result["title"]
    if conclusion := result["conclusion"]:
        title += f": {conclusion['headline']}"
    names = [title, *(f"{title} ({number})" for number in range(2, len(taken) + 2))]
    group = next(name for name in names if name not in taken)
    _Placer.groups_pending.add(group)
    hints, sources = QgsProcessingUtils.LayerHint, layer_sources(result)
    for rank, layer in enumerate(result["layers"]):
        hint = hints.Raster if layer["kind"] == "raster" else hints.Vector
        details = QgsProcessingContext.LayerDetails(layer["title"], project, "", hint)
        details.forceName = True
        style = result["files"].get(layer["style"])
        details.setPostProcessor(_Placer(group, rank, style, layer["visible"]))
        context.addLayerToLoadOnCompletion(sources[layer["name"]], details)


class _Placer(QgsProcessingLayerPostProcessorInterface):
    """Styles one layer, and moves it to its place in the group, once QGIS has loaded it."""

    groups_pending: ClassVar[set[str]] = set()
    # QGIS holds only the C++ half of each, and would lose this class's method.
    _alive: ClassVar[list[_Placer]] = []

    def __init__(self, group: str, rank: int, style: str | None, visible: bool) -> None:
        super().__init__()
        self._group, self._rank, self._style, self._visible = group, rank, style, visible
        self._alive.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if self._style:
            layer.loadNamedStyle(self._style)
        layer.setCustomProperty("geokit/rank", self._rank)
        root = context.project().layerTreeRoot()
        group = root.findGroup(self._group) or root.insertGroup(0, self._group)
        self.groups_pending.discard(self._group)
        loose = root.findLayer(layer.id())
        below = (
            index
            for index, each in enumerate(group.findLayers())
            if int(each.layer().customProperty("geokit/rank", 0)) > self._rank
        )
        node = group.insertLayer(next(below, -1), layer)
        node.setItemVisibilityChecked(self._visible)
        node.setExpanded(self._visible)
        if loose is not None:
            loose.parent().removeChildNode(loose)
        layer.triggerRepaint()
