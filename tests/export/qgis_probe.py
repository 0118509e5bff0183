"""Opens a folder of results in real QGIS, and reports on it as JSON. The system's Python runs it.

Arguments: the folder, a file for the render, and a JSON list of [longitude, latitude] to look at.
"""

import json
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsMapRendererSequentialJob,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas


def describe(layer):
    about = {"valid": layer.isValid(), "crs": layer.crs().isValid(), "name": layer.name()}
    about["source"] = layer.source()
    renderer = layer.renderer()
    if renderer is None:  # A GeoJSON file with no shapes opens as a table.
        return about
    about["renderer"] = renderer.type()
    if layer.providerType() == "wms" or renderer.type() == "contour":
        return about
    if isinstance(layer, QgsRasterLayer):
        items = renderer.shader().rasterShaderFunction().colorRampItemList()
        return about | {"colours": [item.color.name() for item in items]}
    renderer, context = renderer.clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        drawn.append([each.color().name() for each in renderer.symbolsForFeature(feature, context)])
    renderer.stopRender(context)
    return about | {"drawn": drawn}


def describe_layout(project, picture):
    """Its page is saved beside the picture."""
    [layout] = project.layoutManager().printLayouts()
    page = QgsLayoutExporter(layout).renderPageToImage(0, dpi=110)
    page.save(f"{picture}.layout.png")
    labels = [each for each in layout.items() if isinstance(each, QgsLayoutItemLabel)]
    drawn, sheet = layout.itemById("Map"), layout.pageCollection().page(0).rect()
    return {
        "texts": [each.currentText() for each in labels],
        "bold": [each.currentText() for each in labels if each.font().bold()],
        "layers": [each.id() for each in drawn.layers()],
        "page_mm": [sheet.width(), sheet.height()],
    }


def main(folder, picture, places):
    project, canvas = QgsProject.instance(), QgsMapCanvas()
    # The application's own canvas has this name, by which it finds its extent in a project.
    canvas.setObjectName("theMapCanvas")
    report = {"opened": project.read(str(folder / "project.qgz")), "title": project.title()}
    tree = project.layerTreeRoot()
    report["groups"] = [group.name() for group in tree.children()]
    report["layers"] = {each.layerId(): describe(each.layer()) for each in tree.findLayers()}
    report["crs"] = project.crs().toWkt(QgsCoordinateReferenceSystem.WKT2_2019)
    report["crs_name"] = project.crs().description()
    report["layout"] = describe_layout(project, picture)

    settings = canvas.mapSettings()
    settings.setDestinationCrs(project.crs())  # As the application does for its own canvas.
    size = settings.outputSize()
    size.setWidth(1000)
    size.setHeight(800)
    settings.setOutputSize(size)
    report["checked"] = [layer.id() for layer in tree.checkedLayers()]
    for each in tree.findLayers():  # A test's online base map is on its own loopback server.
        if each.layer().providerType() == "wms":
            each.setItemVisibilityChecked(True)
    settings.setLayers(tree.checkedLayers())
    settings.setBackgroundColor(project.backgroundColor())
    variables = QgsExpressionContext()  # As the canvas does whenever it draws.
    variables.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(variables)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(picture)
    labels = job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())
    report["labels"] = [label.labelText for label in labels]
    report["weights"] = {label.labelText: label.labelFont.weight() for label in labels}
    report["errors"] = [error.message for error in job.errors()]
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    to_map = QgsCoordinateTransform(degrees, settings.destinationCrs(), project)
    pixels = [settings.mapToPixel().transform(to_map.transform(QgsPointXY(*at))) for at in places]
    report["pixels"] = [image.pixelColor(int(at.x()), int(at.y())).getRgb()[:3] for at in pixels]
    report["patches"] = [
        [image.pixelColor(int(at.x()) + step, int(at.y())).getRgb()[:3] for step in range(-5, 6)]
        for at in pixels
    ]

    alone = {path.name: QgsRasterLayer(str(path), path.stem) for path in folder.glob("*.tif")}
    for path in folder.glob("*.geojson"):
        alone[path.name] = QgsVectorLayer(str(path), path.stem)
        alone[f"{path.stem}.gpkg"] = QgsVectorLayer(f"{folder}/layers.gpkg|layername={path.stem}")
    report["alone"] = {name: describe(layer) for name, layer in alone.items()}
    print(json.dumps(report), flush=True)


application = QgsApplication([], True)
application.initQgis()
main(Path(sys.argv[1]), sys.argv[2], json.loads(sys.argv[3]))
QgsProject.instance().clear()
application.exitQgis()
