"""Settings that give more loss than half of the real paths have never show a pass."""

import tomllib

import pytest

import geokit
from geokit import shipped
from geokit.propagation import ITM, P1812
from tests.methods.coordination.lists import placed
from tests.methods.links.registers import FREE_SPACE, link, run
from tests.notices import has, issued
from tests.support import changed

INDOORS = {"model": "P.1812", "building_entry_loss_db": 40}
RARELY_WEAKER = {"model": "ITM", "delta_n": None, "time_percent": 99, "situation_percent": 99}


def run_example(name, monkeypatch, **tables):
    monkeypatch.chdir(shipped.EXAMPLES)
    study = tomllib.loads((shipped.EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))
    return geokit.run(changed(study, **tables))


@pytest.mark.parametrize("keys", [INDOORS, RARELY_WEAKER])
def test_receivers_are_not_assessed(keys, monkeypatch):
    result = run_example(
        "coordination",
        monkeypatch,
        propagation=keys,
        criteria={"short_term_max_i_over_n_db": None, "short_term_percent": None},
        borders=None,
        threshold=None,
        grid=None,
    )
    assert result.conclusion.verdict == "not-assessed"


def test_no_transmitter_is_cleared_at_a_border(monkeypatch):
    result = run_example("border", monkeypatch, propagation=INDOORS)
    assert result.conclusion.verdict == "not-assessed"
    assert set(result.tables["transmitters"]["verdict"]) == {"not assessed"}


def test_planned_sites_are_not_assessed(monkeypatch):
    keys = INDOORS | {"building_entry_loss_db": 90}
    result = run_example("separation", monkeypatch, propagation=keys, grid={"cell_m": 5000})
    assert result.results["margin_db"] > 0
    assert result.conclusion.verdict == "not-assessed"
    assert "building_entry_loss_db = 90" in result.answer


@pytest.mark.parametrize(("percent", "verdict"), [(50, "compliant"), (90, "not-assessed")])
def test_links_pass_only_at_the_median_or_under(percent, verdict):
    keys = {"model": "ITM", "n0": 301, "situation_percent": percent}
    channels = {"forth": 7000, "back": 7200}
    result = run(
        [link("Old", (40, 0), (40, 5), **channels)],
        [link("New", 0, 5, **channels)],
        FREE_SPACE | {"propagation": keys},
    )
    assert result.conclusion.verdict == verdict


@pytest.mark.parametrize(
    ("model", "verdict"),
    [
        (ITM(frequency_ghz=3), "passes"),
        (ITM(frequency_ghz=3, situation_percent=90), "not assessed"),
        (P1812(frequency_ghz=3, building_entry_loss_db=20), "not assessed"),
    ],
)
def test_a_model_in_hand_is_judged_as_a_study_is(model, verdict):
    ends = placed(0, 20, eirp_dbw=-40), placed(noise_temperature_k=290)
    with issued() as notices:
        pairs = geokit.link_budgets(*ends, terrain="flat", model=model)
    assert pairs["receiver_verdict"].tolist() == [verdict]
    assert has(notices, "setting-for-coverage") == (verdict != "passes")
