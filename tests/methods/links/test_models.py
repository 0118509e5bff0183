"""Links by models whose settings, limits or failures could reach the wanted signal."""

import numpy as np
import pytest

from tests.methods.links.registers import FREE_SPACE, link, run
from tests.notices import has
from tests.support import PRAGUE, raster_around

LOW = {"forth": 4000, "back": 4200, "Height A (m)": 3, "Height B (m)": 3}


def by(**keys):
    return FREE_SPACE | {"propagation": {"n0": 320, "time_percent": 20} | keys}


@pytest.mark.parametrize(
    ("model", "keys"),
    [
        ("ITM", {"situation_percent": 5}),
        ("P.1812", {"location_percent": 1}),
    ],
)
def test_the_wanted_signal_is_the_median_whatever_is_asked_of_interference(model, keys):
    links = [link("Old", (9, 0), (9, 20), **LOW)], [link("New", 0, 20, **LOW)]
    median, cautious = (run(*links, by(model=model, **each)) for each in ({}, keys))
    losses_db = [each.tables["proposed_links"]["median_loss_db"] for each in (median, cautious)]
    assert losses_db[1].tolist() == losses_db[0].tolist()


def test_an_existing_link_that_itm_cannot_solve_has_no_wanted_level(tmp_path):
    def walls_m(longitude, latitude):
        north = latitude - PRAGUE["latitude"]
        beside_an_end = (abs(north - 0.003) < 0.001) | (abs(north - 0.087) < 0.001)
        return np.where(beside_an_end & (longitude > PRAGUE["longitude"] + 0.03), 300, 1)

    walls = raster_around(tmp_path / "walls.tif", PRAGUE, walls_m, degrees=0.2, pixel=0.001)
    sea = {"ground_permittivity": 81, "ground_conductivity_s_per_m": 5, "polarization": "vertical"}
    vhf = {"forth": 30, "back": 70, "gain": 0, "Pattern": "isotropic", "Bandwidth (MHz)": 0.025}
    result = run(
        [link("Old", (4, 0), (4, 10), **vhf)],
        [link("New", 0, 3, **vhf)],
        by(model="ITM", **sea),
        terrain={"source": str(walls)},
    )
    reception = result.tables["reception"].set_index("receiver")["wanted_level_dbw"]
    assert result.conclusion.verdict == "not-compliant"
    assert reception.filter(like="Old").isna().any()
    assert reception.filter(like="New").notna().all()


def test_a_register_above_50_ghz_is_warned_of_beside_a_proposal_below_it():
    result = run(
        [link("Old", (1, 0), (1, 2), forth=50_005, back=50_900)],
        [link("New", 0, 2, forth=49_995, back=49_000)],
        by(extend_to_105_ghz=True, water_vapour_g_per_m3=3),
    )
    assert has(result.warnings, "model-beyond-range")
