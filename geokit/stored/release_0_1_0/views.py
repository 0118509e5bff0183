"""What the web map, the QGIS project, the styles and the KML of release 0.1.0 say of each part."""

import html
import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import geopandas as gpd
import pyogrio

from geokit.export.contents import WEB_MAP
from geokit.export.geojson import properties
from geokit.export.geopackage import FILE as GEOPACKAGE
from geokit.export.markup import Node
from geokit.stored.files import ResultFiles
from geokit.stored.release_0_1_0.looks import DARKEST_HEAT, Grade, Look, graded_look

# QGIS's styles tell the kinds of polygon apart by the width of their edges, in millimetres.
_KINDS_BY_WIDTH = {"0.13": "zone", "0.21": "contour", "0.48": "outline"}
_Rows = list[dict[str, str]]


class Views:
    """`rasters` are in the result's order. Where two files speak, the more exact is read last."""

    def __init__(
        self, files: ResultFiles, page: dict[str, Any] | None, packaged: list[str]
    ) -> None:
        self.rasters: dict[str, Look] = {}
        self.layers: dict[str, Look] = {}
        self._files = files
        self._packed: dict[str, dict[str, Any]] = {}
        self._kml_folders: list[tuple[_Rows, Look]] = []
        readers = {
            "heatmaps.kmz": self._read_heatmaps,
            "layers.kml": self._read_kml,
            "project.qgz": self._read_project,
        }
        if packaged:
            readers[GEOPACKAGE] = self._read_styles
        for name, read in readers.items():
            if files.has(name):
                with files.reading(name) as path:
                    read(path)
        if page:
            with files.reading(WEB_MAP):
                self._read_page(page)

    def layer_look(self, name: str, features: gpd.GeoDataFrame | None) -> Look:
        look = self.layers.get(name, {})
        if features is None:
            return look
        if "description" not in look:
            look = self._from_kml(features) | look
        if name in self._packed:
            with self._files.reading(WEB_MAP):
                look = _colouring_on_page(self._packed[name]) | look
        return look

    def _read_page(self, page: dict[str, Any]) -> None:
        for each in page["rasters"]:
            self.rasters[each["name"]] = {
                "title": each["title"],
                "unit": each["unit"],
                "marks": dict(each["marks"]),
                "names": each["names"],
                "harmful": "low" if each["stops"][0][1] == DARKEST_HEAT else "high",
            }
        for each in page["layers"]:
            self._packed[each["name"]] = each
            look = {key: each[key] for key in ("title", "kind", "visible")}
            self.layers.setdefault(each["name"], {}).update(look)

    def _read_project(self, path: Path) -> None:
        project = _unzip(path, "project.qgs")
        checked = {each.get("id"): each.get("checked") for each in project.iter("layer-tree-layer")}
        for layer in project.iter("maplayer"):
            source, title = layer.findtext("datasource", ""), layer.findtext("layername", "")
            if source.startswith(prefix := f"./{GEOPACKAGE}|layername="):
                self.layers[source.removeprefix(prefix)] = {
                    "title": title,
                    "description": layer.findtext("resourceMetadata/abstract", ""),
                    "visible": checked[layer.findtext("id")] == "Qt::Checked",
                }
            elif (name := re.fullmatch(r"\./(.+)\.tif", source)) and name[
                1
            ] != "backdrop_hillshade":
                self.rasters[name[1]] = _raster_in_project(layer, title)

    def _read_styles(self, path: Path) -> None:
        if "layer_styles" not in pyogrio.list_layers(path)[:, 0]:
            return
        styles = pyogrio.read_dataframe(path, layer="layer_styles")
        # Any that a user has saved from QGIS come later in the table.
        for row in styles.drop_duplicates("f_table_name").itertuples():
            renderer = ElementTree.fromstring(row.styleQML).findall("renderer-v2")[0]
            self.layers.setdefault(row.f_table_name, {}).update(_layer_in_style(renderer))

    def _read_heatmaps(self, path: Path) -> None:
        for legend in _unzip(path, "doc.kml").findall(".//{*}ScreenOverlay//{*}href"):
            self.rasters[str(legend.text).removesuffix("_legend.png")] = {}

    def _read_kml(self, path: Path) -> None:
        for folder in ElementTree.parse(path).findall(".//{*}Folder"):
            rows = [_kml_row(each) for each in folder.findall("{*}Placemark")]
            look = {
                "title": folder.findtext("{*}name", ""),
                "description": html.unescape(folder.findtext("{*}description", "")),
                "visible": folder.findtext("{*}visibility") == "1",
            }
            self._kml_folders.append((rows, look))

    def _from_kml(self, features: gpd.GeoDataFrame) -> Look:
        """The KML does not name its layers, so one is known by its features' columns."""
        rows = [
            {key: str(value) for key, value in row.items() if value is not None}
            for row in properties(features)
        ]
        matches = [look for its_rows, look in self._kml_folders if its_rows == rows]
        return matches[0] if len(matches) == 1 else {}


def _unzip(path: Path, name: str) -> Node:
    with zipfile.ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read(name))


def _kml_row(placemark: Node) -> dict[str, str]:
    data = placemark.findall(".//{*}Data")
    row = {each.attrib["name"]: each.findtext("{*}value", "") for each in data}
    name = placemark.findtext("{*}name")
    return row if name is None else row | {"name": name}


def _raster_in_project(layer: Node, title: str) -> Look:
    """Its title ends in its marks, as "; Limit: -10 dB", to four figures."""
    items = layer.findall(".//colorrampshader/item")
    is_named = layer.find(".//colorrampshader[@colorRampType='EXACT']") is not None
    marks = re.findall(r"; ([^;]+): (-?\d[\d.]*(?:e[-+]\d+)?)", title)
    return {
        "marks": {name: float(level) for name, level in marks},
        "names": [each.get("label") for each in items] if is_named else [],
        "harmful": "low" if items[0].get("color") == DARKEST_HEAT else "high",
    }


def _layer_in_style(renderer: Node) -> Look:
    symbols = renderer.findall("symbols/symbol")
    options = [
        {each.get("name"): each.get("value", "") for each in symbol.findall("layer/Option/Option")}
        for symbol in symbols
    ]
    kind = {"marker": "station", "line": "link"}.get(symbols[0].attrib["type"])
    kind = kind or _KINDS_BY_WIDTH.get(options[0].get("outline_width", ""), "block")
    look: Look = {"kind": kind, "class_column": None}
    if kind in ("station", "link", "block"):
        look["class_column"] = renderer.get("attr")
    rules = renderer.findall("rules/rule")
    column, grades = "", []
    for rule, option in zip(rules, options, strict=False):
        found = re.fullmatch(r'"(.+?)" >=? (\S+) AND .* <= (\S+)', rule.attrib["filter"])
        channels = (option.get("color") or option["line_color"]).split(",")[:3]
        span = (float(found[2]), float(found[3])) if found else None
        grades.append(Grade(rule.attrib["label"], "#" + bytes(map(int, channels)).hex(), span))
        column = found[1] if found else column
    return look | graded_look(column, grades) if column else look


def _colouring_on_page(layer: dict[str, Any]) -> Look:
    """The page has each feature's symbol, but not the column that chose it."""
    if layer["kind"] not in ("station", "link", "block"):
        return {}
    symbols = [layer["symbols"][index] for index in layer["symbolOf"]]
    names = [column[0] for column in layer["columns"]]
    for name, values in zip(names, zip(*layer["rows"], strict=True), strict=False):
        if symbols[0]["name"] is not None and list(values) == [each["name"] for each in symbols]:
            return {"class_column": name}
        is_graded = layer["symbols"][-1]["span"] is not None
        if is_graded and all(map(_is_within, values, (each["span"] for each in symbols))):
            grades = [
                Grade(each["label"], each["colour"], each["span"]) for each in layer["symbols"]
            ]
            return graded_look(name, grades)
    return {"class_column": None}


def _is_within(value: object, span: list[float] | None) -> bool:
    if span is None:
        return value is None or value == 0
    return isinstance(value, float) and span[0] <= value <= span[1]
