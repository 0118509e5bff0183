"""Runs the commands and code of each page in order, as a reader would, in an empty folder.

Terrain comes from the loopback mirror. The reader's own files are made up here.
"""

import re
import shlex
import shutil
import tomllib
import zipfile
from pathlib import Path

import click
import geopandas as gpd
import nbformat
import pandas as pd
import pytest
import shapely
from click.testing import CliRunner
from nbclient import NotebookClient

from docs import make_api
from geokit import examples
from geokit.cli import main
from geokit.config.models.registry import MODELS
from geokit.inputs.tables.units import standard_level
from geokit.schema.keys import keys_of, study_types, tables_within
from tests.docs.pages import PAGES, ROOT, blocks, name, prose
from tests.inputs.itu.test_refractivity import map_files
from tests.propagation.workbook import write_workbook

WORKBOOK = "Tabulated field strength values P1546.xls"


def geokit(*arguments):
    outcome = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert outcome.exit_code == 0, f"geokit {shlex.join(arguments)}\n{outcome.output}"


def provide(text, request):
    """The files that a block speaks of."""
    if "sites.xlsx" in text:
        frequency = "Frequency" if "frequency" in text else "Frequency (MHz)"
        sites = {"Latitude": [53.2], "Longitude": [-2.3], frequency: [600]}
        sites["Power" if "erp_kw" in text else "ERP (kW)"] = [2]
        pd.DataFrame(sites).to_excel("sites.xlsx", index=False)
    if "regions.gpkg" in text:
        area = gpd.GeoDataFrame(geometry=[shapely.box(9, 39, 10, 40)], crs=4326)
        area.to_file("regions.gpkg", layer="coast")
    if "R-REC-P.452.zip" in text:
        with zipfile.ZipFile("R-REC-P.452.zip", "w") as archive:
            for file, content in map_files().items():
                archive.writestr(file, content)
    if WORKBOOK in text or "read_p1546_curves()" in text:
        write_workbook(WORKBOOK)
    if "read_p1546_curves()" in text:
        geokit("data", "register", WORKBOOK)
    for table in re.findall(r"(Tx\w+DAB)\.csv", text):
        stations = request.getfixturevalue("reference") / "stations"
        shutil.copy(stations / f"ofcom_{table}_jodrell110km.csv", f"{table}.csv")


def commands(text):
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", "").splitlines())
    # tests/workers has the clusters, and CI itself runs `make`.
    return [words[1:] for words in lines if words[:1] == ["geokit"] and "--scheduler" not in words]


def runs(language, text):
    return language == "python" or (language == "sh" and commands(text))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(runs(*each) for each in blocks(page))], ids=name
)
def test_commands_and_code_run(page, request, tmp_path, monkeypatch, mirror):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GEOKIT_COPERNICUS_MIRROR", mirror.address)
    mirror.ground = lambda *_: 20
    monkeypatch.setitem(MODELS, "plane-earth", MODELS["P.525"])  # So that a page's own is undone.
    variables = {}
    for language, text in blocks(page):
        if language == "toml" and (file := re.match(r"# (\S+\.toml)\n", text)):
            Path(file[1]).write_text(text, "utf-8")
        elif language == "python":
            provide(text, request)
            exec(compile(text, name(page), "exec"), variables)
        elif language == "sh":
            for arguments in commands(text):
                provide(" ".join(arguments), request)
                is_whole_demo = arguments[0] == "demo" and not arguments[2:]
                if is_whole_demo and arguments[1] != "--list":  # .ci/stranger.py runs each.
                    arguments = ["check", str(examples.find_example(arguments[1]))]
                geokit(*arguments)


@pytest.fixture(scope="module")
def known_keys():
    """Every dotted key, and whether what lies under it is free."""
    return {
        f".{heading}.{key.name}".replace("..", "."): any(
            each.kind in ("mapping", "features")
            for form in key.forms
            for each in (form, *(form.entries if key.name == "compare" else ()))
        )
        for study in study_types().values()
        for heading, table in tables_within(study)
        for key in keys_of(table)
    }


def unknown_keys(table, known, heading=""):
    """A fragment may leave out the headings above it."""
    for key, value in table.items():
        dotted = f"{heading}.{standard_level(key)[0]}"
        found = [free for each, free in known.items() if each.endswith(dotted)]
        if not found:
            yield dotted
        for inner in value if isinstance(value, list) else [value]:
            if found and not any(found) and isinstance(inner, dict):
                yield from unknown_keys(inner, known, dotted)


def test_toml_has_only_real_keys(known_keys):
    assert list(unknown_keys({"site": {"hight_m": 1}}, known_keys)) == [".site.hight_m"]
    tables = [(page, text) for page in PAGES for kind, text in blocks(page) if kind == "toml"]
    unknown = [
        (name(page), key)
        for page, text in tables
        for key in unknown_keys(tomllib.loads(text), known_keys)
    ]
    assert (len(tables) > 3, unknown) == (True, [])


def test_commands_in_sentences_have_real_options_and_examples(known_keys):
    quoted = [
        (page, text) for page in PAGES for text in re.findall(r"`geokit\s([^`]+)`", prose(page))
    ]
    assert len(quoted) > 30
    for page, text in quoted:
        command, words = main, text.split()
        while isinstance(command, click.Group) and words and words[0] not in ("...", "--help"):
            command = command.commands[words.pop(0)]
        options = {
            each for option in command.params for each in option.opts + option.secondary_opts
        }
        assert {word for word in words if word.startswith("--")} <= {*options, "--help"}, name(page)
        if command.name in ("demo", "new") and words and not re.match(r"\[?NAME|--", words[0]):
            examples.find_example(words[0])
        for key in re.findall(r"--set ([a-z_.]+)=", text) * (command.name != "stations"):
            assert f".{standard_level(key)[0]}" in known_keys, name(page)


def test_every_block_is_of_a_kind_that_is_tried():
    kinds = {kind for page in PAGES for kind, _ in blocks(page)}
    assert kinds <= {"python", "sh", "toml", "bat"}
    assert not [name(page) for page in PAGES if re.search(r"^    geokit ", prose(page), re.M)]


def test_the_api_reference_is_current():
    assert make_api.PAGE.read_text("utf-8") == make_api.page(), "Run: make reference"


def test_the_notebook_runs_and_counts_the_people_in_its_zone(tmp_path):
    notebook = nbformat.read(ROOT / "docs/population.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    # Two ways that share only the raster: each town's own cell, and the zone's polygon.
    check = 'assert 0 < people == towns.sjoin(zone)["population"].sum() < towns["population"].sum()'
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [each.get("data", {}) for cell in notebook.cells for each in cell.get("outputs", ())]
    assert any("image/png" in each for each in shown)
