"""The plugin's zip in the real QGIS application, against the same studies run with no QGIS."""

import json
import shutil
import sys
import tomllib
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import rasterio
import shapely

import geokit
from geokit.plugin.forms import FORMS
from tests.plugin.studies import EXAMPLES, STUDIES
from tests.support import SARDINIA_TERRAIN, changed

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="processes are found in /proc")
UTM, BRITISH = "EPSG:32632", "EPSG:32630"
AREA = shapely.box(9.0, 39.3, 9.2, 39.45)
PATH = changed(STUDIES["loss"], loss={"contours_db": None}, propagation={"compare": ["P.1812"]})
PLACE = {"latitude": 39.3, "longitude": 9.1}


def point(place, crs=UTM):
    return {"point": [place["longitude"], place["latitude"]], "crs": crs}


def filled(study, **layers):
    """The form as its user fills it: numbers and lists are typed, and places are clicked."""
    parameters, further = {"DEM": {"raster": study["terrain"]["source"]}}, []
    for key, value in pd.json_normalize(study).iloc[0].items():
        name = key.upper().replace(".", "_")
        if key.startswith("monte_carlo") or ".defaults." in key:
            further.append(f"{key} = {json.dumps(value, default=int)}")
        elif key == "site.latitude":
            parameters["SITE"] = point(study["site"], UTM if value < 45 else BRITISH)
        elif key == "victim.observation" or isinstance(value, bool | str):
            parameters[name] = value
        elif key == "network.user_equipment":
            parameters[name] = bool(value)
        else:
            parameters[name] = " ".join(map(str, value)) if isinstance(value, list) else str(value)
    unused = ("METHOD", "SITE_LONGITUDE", "_SOURCE", "_WHERE_NAME")
    parameters = {name: each for name, each in parameters.items() if not name.endswith(unused)}
    return parameters | layers | {"FURTHER_KEYS": "\n".join(further), "WRITE_REPORT": False}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("Études à Zürich ")


@pytest.fixture(scope="module")
def outcomes(in_qgis, folder):
    def save(name, frame, crs, **how):
        path = folder / f"{name} é.gpkg"
        frame.set_crs(4326).to_crs(crs).to_file(path)
        return {"layer": path, **how}

    def points(name, crs, edit=pd.DataFrame, **how):
        table = edit(pd.read_csv(EXAMPLES / f"{name}.csv"))
        places = gpd.points_from_xy(table.pop("longitude"), table.pop("latitude"))
        return save(f"{name} {edit.__name__}", gpd.GeoDataFrame(table, geometry=places), crs, **how)

    def lines(name):
        table = pd.read_csv(EXAMPLES / f"{name}.csv")
        ends = [table.pop(f"{axis} {end}") for end in "AB" for axis in ("Lon", "Lat")]
        shapes = shapely.linestrings(pd.concat(ends, axis=1).to_numpy().reshape(-1, 2, 2))
        return save(name, gpd.GeoDataFrame(table, geometry=shapes), BRITISH)

    def own_words(table):
        table["Mät"] = table.pop("height_m") / 0.3048
        return table

    area = save("area", gpd.GeoDataFrame(geometry=[AREA]), UTM, memory=True)
    transmitters = points("gallura_transmitters", UTM)
    renamed = points("gallura_transmitters", UTM, own_words, memory=True)
    turbines = points("staffordshire_turbines", BRITISH, selected="name IN ('T1', 'T2')")
    layers = {
        "separation": {"PLANNED_SITES": turbines},
        "exclusion_zone": {"NETWORK_AREA": area},
        "imt_network": {"NETWORK_STATIONS": points("cheshire_sectors", BRITISH, memory=True)},
        "coordination": {
            "TRANSMITTERS": renamed,
            "TRANSMITTERS_COLUMNS_HEIGHT": "Mät",
            "TRANSMITTERS_UNITS_HEIGHT": "ft",
            "RECEIVERS": {"layer": EXAMPLES / "gallura_receivers.csv"},
        },
        "border": {"TRANSMITTERS": transmitters},
        "links": {"EXISTING": lines("cheshire_links"), "PROPOSED": lines("cheshire_new_link")},
    }
    forms = {name: filled(each, **layers.get(name, {})) for name, each in STUDIES.items()}
    forms["path"] = filled(PATH) | {"PLACE": point(PLACE)}
    shutil.copy(SARDINIA_TERRAIN, folder / "relief é.tif")
    (folder / "étude 1.toml").write_text(
        'method = "loss"\nsite = { latitude = 39.4931, longitude = 9.2451, height_m = 35 }\n'
        'terrain = { source = "relief é.tif" }\ngrid = { radius_km = 15, cell_m = 50 }\n'
        "propagation = { frequency_ghz = 1.4, time_percent = 2, n0 = 330 }\n"
        "loss = { height_m = 5, contours_db = [130, 150.5] }\n",
        "utf-8",
    )
    forms["run_study"] = {"STUDY": folder / "étude 1.toml", "FURTHER_KEYS": "grid.cell_m = 1000"}

    def job(algorithm, changes=(), **how):
        return {
            "algorithm": f"geokit:{algorithm}",
            "parameters": forms[algorithm] | dict(changes),
            **how,
        }

    def program(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
        return folder / name

    start = json.dumps({"event": "start", "format": 1, "version": "9.9"})
    no_crs = renamed | {"no_crs": True}
    jobs = {name: job(name) for name in forms} | {
        "chain": job("loss", {"LOAD": False}, chain="CONTOURS_LAYER", saved=folder / "chain.gpkg"),
        "cancel": job("loss", {"GRID_RADIUS_KM": 100, "GRID_CELL_M": 30}, cancel_at="Path loss"),
        "range": job("loss", {"PROPAGATION_FREQUENCY_GHZ": "1400"}),
        "comma": job("loss", {"SITE_HEIGHT_M": "3,5"}),
        "twice": job("loss", {"FURTHER_KEYS": "[grid]\ncell_m = 500"}),
        "column": job("border", {"TRANSMITTERS": renamed}),
        "no_crs": job("border", {"TRANSMITTERS": no_crs}),
        "none_selected": job("border", {"TRANSMITTERS": transmitters | {"selected": "false"}}),
        "missing": job("loss", command=folder / "gone"),
        "newer": job("loss", command=program("newer", f"echo '{start}'; sleep 600")),
        "older": job("loss", command=program("older", "echo 'No such option: --json'; exit 2")),
    }
    jobs |= unusual_inputs(job, program("keep", 'cp -r "$4" "$4 kept"'), folder)
    for name, each in jobs.items():
        each["parameters"] = each["parameters"] | {"OUTPUT": folder / f"résultat {name}"}
    jobs["again"] = job("path", {"OUTPUT": folder / "résultat loss"})
    jobs["study_again"] = job("run_study", {"OUTPUT": folder / "résultat run_study"})
    jobs["study_again"]["command"] = program("echo", 'echo "$4"')
    return in_qgis(jobs, folder)


def unusual_inputs(job, keep, folder):
    """Jobs that end before a study runs. The command `keep` only copies the study's folder."""
    with rasterio.open(shutil.copy(SARDINIA_TERRAIN, folder / "dsm.tif"), "r+") as heights:
        heights.units = ["ft"]
    (folder / "rows.csv").write_text("name,x,y\na,9.1,41.2\nb,9.2,41°12'N\n", "utf-8")
    rows = f"{(folder / 'rows.csv').as_uri()}?xField=x&yField=y&crs=EPSG:4326"
    table = {"layer": "None?field=latitude:double(10,2)", "provider": "memory", "row": [41.22812]}
    local = "PROJ:+proj=aeqd +lat_0=41 +lon_0=9 +datum=WGS84"
    changes = {
        "feet": ("loss", {"DEM": {"raster": folder / "dsm.tif", "no_data": [300, 900]}}),
        "decimals": ("border", {"TRANSMITTERS": table}),
        "lost_row": ("border", {"TRANSMITTERS": {"layer": rows, "provider": "delimitedtext"}}),
        "clicked": ("loss", {"SITE": "30,20 []"}),
        "typed": ("loss", {"SITE": "39.5,9.2"}),
        "expression": ("loss", {"PROPAGATION_TIME_PERCENT": {"expression": "@misspelt"}}),
        "index": ("loss", {"PROPAGATION_MODEL": {"expression": "1"}}),
    }
    return {name: job(*each, command=keep, map_crs=local) for name, each in changes.items()}


def summary(outcome):
    assert "error" not in outcome, outcome["error"]
    return json.loads(Path(outcome["outputs"]["OUTPUT"], "summary.json").read_bytes())


def figures(results):
    """Every value, however deep, but the sampled ones that a centimetre's shift may change."""
    if isinstance(results, dict):
        return [
            each for name, part in results.items() if name != "zone_leaks" for each in figures(part)
        ]
    return (
        [each for part in results for each in figures(part)]
        if isinstance(results, list)
        else [results]
    )


def test_every_algorithm_is_installed_and_opens_its_dialog(outcomes):
    assert set(outcomes["algorithms"]) == {"run_study", *(form.name for form in FORMS)}


@pytest.mark.parametrize("name", STUDIES)
def test_the_numbers_are_those_of_the_command(outcomes, folder, name):
    study = STUDIES[name]
    if name == "exclusion_zone":
        study = changed(study, network={"area": str(folder / "area é.gpkg")})
    found, expected = summary(outcomes[name]), geokit.run(study)
    assert figures(found["results"]) == pytest.approx(figures(expected.results), abs=0.011)
    outputs = outcomes[name]["outputs"]
    assert outputs["VERDICT"] == expected.conclusion.verdict
    assert outputs["ANSWER"] == expected.answer
    assert set(outputs) == set(outcomes["algorithms"][name])
    [form] = [each for each in FORMS if each.name == name]
    assert [outputs[each.upper()] or 0 for each in form.numbers] == [
        found["results"][each] for each in form.numbers
    ]
    assert outputs[f"{form.layers[0].upper()}_LAYER"] in outputs["LAYERS"]


@pytest.mark.parametrize("name", [*STUDIES, "run_study"])
def test_the_layers_load_into_one_group_with_their_styles(outcomes, name):
    outcome, found = outcomes[name], summary(outcomes[name])
    [(group, layers)] = outcome["groups"].items()
    assert group == f"{found['title']}: {found['conclusion']['headline']}"
    assert [each["source"] for each in layers] == outcome["outputs"]["LAYERS"]
    assert set(outcome["loose"]) <= {group, "stations"}
    assert all(each["valid"] for each in layers)
    rasters = [each for each in layers if each["source"].endswith(".tif")]
    assert all(each["renderer"] == "singlebandpseudocolor" for each in rasters)
    assert [each["visible"] for each in rasters] == [index == 0 for index in range(len(rasters))]


def test_the_log_has_progress_the_answer_the_warnings_and_the_web_map(outcomes):
    outcome, found = outcomes["loss"], summary(outcomes["loss"])
    assert len(set(outcome["percents"])) > 5
    assert {found["answer"], *(f"Warning: {each}" for each in found["warnings"])} <= set(
        outcome["log"]
    )
    assert found["warnings"]
    assert outcome["outputs"]["WEB_MAP"] in outcome["pages"]
    assert f"Web map: {Path(outcome['outputs']['WEB_MAP']).as_uri()}" in outcome["log"]


def test_a_study_file_runs_with_its_keys_replaced_and_ends_in_a_report(outcomes):
    assert summary(outcomes["run_study"])["results"] == geokit.run(STUDIES["loss"]).results
    assert Path(outcomes["run_study"]["outputs"]["REPORT"]).stat().st_size > 10_000


def test_a_path_has_the_commands_loss(outcomes):
    outputs, expected = outcomes["path"]["outputs"], geokit.trace_path(PATH, **PLACE)
    assert outputs["LOSS_DB"] == pytest.approx(expected.by_mechanism["loss_db"], abs=1e-3)
    assert outputs["ANSWER"] == expected.answer
    assert "path.png" in Path(outputs["PAGE"]).read_text("utf-8")


def test_the_saved_study_runs_again_from_another_folder(outcomes, tmp_path):
    found = summary(outcomes["coordination"])
    moved = shutil.copytree(outcomes["coordination"]["outputs"]["OUTPUT"], tmp_path / "moved")
    assert tomllib.loads((moved / "study.toml").read_text("utf-8"))["method"] == "coordination"
    assert geokit.run(moved / "study.toml").results == found["results"]


def test_a_second_run_replaces_nothing(outcomes, folder):
    assert outcomes["again"]["outputs"]["OUTPUT"] == str(folder / "résultat loss" / "again")
    assert "geokit run" in (folder / "résultat loss" / "study.toml").read_text("utf-8")


def test_a_study_file_replaces_no_earlier_result(outcomes, folder):
    assert outcomes["study_again"]["error"].endswith(str(folder / "résultat run_study" / "again"))


def test_a_copied_dem_keeps_its_unit_its_name_and_the_users_no_data(outcomes, folder):
    with rasterio.open(folder / "résultat feet kept" / "inputs" / "dsm.tif.tif") as copy:
        units, heights = copy.units, copy.read(1, masked=True)
    with rasterio.open(SARDINIA_TERRAIN) as original:
        expected = original.read(1)
    assert units == ("ft",)
    assert (heights.mask == ((expected >= 300) & (expected <= 900))).all()
    assert (heights == expected).all()


def test_a_table_keeps_more_decimals_than_its_field_declares(outcomes, folder):
    copy = folder / "résultat decimals kept" / "inputs" / "transmitters.csv"
    assert list(pd.read_csv(copy)["latitude"]) == [41.22812]


def test_a_click_on_a_map_with_a_custom_crs_is_in_that_crs(outcomes):
    assert "Site: latitude 41.000180°, longitude 9.000357°" in outcomes["clicked"]["log"]


def test_an_output_feeds_the_next_step_of_a_model(outcomes, folder):
    assert "error" not in outcomes["chain"], outcomes["chain"]["error"]
    assert sorted(gpd.read_file(folder / "chain.gpkg")["loss_db"]) == [130, 150.5]


def test_cancel_leaves_no_process_and_no_file(outcomes, folder):
    outcome = outcomes["cancel"]
    assert len(outcome["running"]) == 1
    assert outcome["left"] == []
    assert "cancelled" in outcome["error"]
    assert list((folder / "résultat cancel").iterdir()) == []


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ("range", 'Check "Frequency, in GHz". propagation: frequency_ghz is 1400'),
        ("comma", 'Check "Site: Antenna height above the ground, in m". "3,5" is not a number'),
        ("twice", 'Check "Further keys, as in a study file". grid.cell_m is set by the form too'),
        ("column", '"Transmitters: Height field"'),
        ("no_crs", 'Check "Transmitters". The layer has no CRS'),
        ("none_selected", 'Check "Transmitters". The layer has no features, or none is selected'),
        ("lost_row", 'Check "Transmitters". The file has 2 rows, but QGIS shows 1.'),
        ("typed", 'Check "Site". The point has no known CRS'),
        ("expression", 'Check "Percentage of time". The expression @misspelt gives no value'),
        ("index", 'Check "Propagation model". "1" is not one of these'),
        ("missing", "choose it under Settings > Options > Processing > Providers > geokit"),
        (
            "newer",
            'runs geokit 9.9, whose keys may differ. In a terminal where geokit works, run "',
        ),
        ("older", "is not geokit"),
    ],
)
def test_a_mistake_is_reported_against_its_field(outcomes, job, message):
    assert message in outcomes[job]["error"]
    assert "Traceback" not in outcomes[job]["error"]
    assert outcomes[job]["left"] == []
    assert not outcomes[job]["groups"]
