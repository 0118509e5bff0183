"""M.1642's joint simulation (§2.4), against brute force and a closed form."""

import numpy as np
import pytest

import geokit
from geokit.interference.budget import power_sum
from geokit.interference.epfd import Emission, Receiver, epfd
from geokit.interference.itu.m1642 import relative_gain_db
from geokit.orbits import Earth, walker
from tests.notices import has

EARTH = Earth(radius_km=6378.137)
ORBITS = [
    {"planes": 3, "satellites_per_plane": 2, "altitude_km": 20_182, "inclination_deg": 55},
    {"planes": 2, "satellites_per_plane": 3, "altitude_km": 23_222, "inclination_deg": 56},
]
ONE_SET = """1 99001U 25001A   25281.00000000  .00000000  00000+0  00000+0 0  9993
2 99001  55.0000 100.0000 0010000  50.0000 300.0000  2.00560000   105
"""


def system(name, orbit, power, **more):
    return {"name": name, "orbit": orbit, "emission": {"power_dbw_per_mhz": power}, **more}


def run(*systems, threads=None, **joint):
    study = {"method": "M.1642", "system": list(systems), "search": {"step_deg": 2}}
    return geokit.run(study | {"grid": {"cell_deg": 10}, "joint": joint}, threads=threads)


def test_brute_force_agrees_at_each_place():
    spectra_db = [0, -6], [-4, 0]
    systems = [
        system(name, orbit, 37, spectrum_mhz=[1170, 1200], spectrum_db=spectrum_db)
        for name, orbit, spectrum_db in zip("AB", ORBITS, spectra_db, strict=True)
    ]
    result = run(*systems, days=2, step_s=60, places=8)
    table, time_s = result.tables["joint_simulation"], np.arange(0, 172_800, 60)
    positions_km = [walker(**each, earth=EARTH).position_km(time_s) for each in ORBITS]
    for row in table.itertuples():
        place = {"latitude": row.latitude, "longitude": row.longitude, "altitude_m": 12_192}
        aircraft = Receiver(**place, gain_db=relative_gain_db, earth=EARTH)
        each = np.array([epfd(at_km, Emission((0,), (37,)), aircraft) for at_km in positions_km])
        levels = power_sum(each[:, None] + np.array(spectra_db)[..., None], axis=0).max(axis=0)
        assert row.joint_max_dbw_per_m2_mhz == pytest.approx(levels.max(), abs=0.001)
        assert row.time_of_max_s == time_s[levels.argmax()]
        over_percent = 100 * (levels > -121.5).mean()
        assert row.time_over_limit_percent == pytest.approx(over_percent, abs=0.001)
    assert 0 < result.results["joint_time_over_limit_percent"] < 100
    assert table["latitude"][0] == result.results["latitude"]
    assert run(*systems, days=2, step_s=60, places=8, threads=1).results == result.results


def test_satellites_that_stand_still_reach_the_sum_of_their_maxima():
    still = [system(name, {"geostationary_longitude": 175}, 41) for name in "AB"]
    results = run(*still, days=0.1, places=1).results
    assert results["joint_below_sum_db"] == 0
    assert results["joint_time_over_limit_percent"] == 100


def test_maxima_that_never_coincide_do_not_give_a_pass():
    """Two satellites on opposite sides of one orbit are not both seen from where each is worst."""
    orbit = {"semi_major_axis_km": 8000, "inclination_deg": 0}
    opposite = [system(f"{at}", orbit | {"mean_anomaly_deg": at}, 22.5) for at in (0, 180)]
    result = run(*opposite, days=1, step_s=10, places=1)
    assert result.results["joint_below_sum_db"] == pytest.approx(3.01, abs=0.05)
    assert result.results["joint_max_epfd_dbw_per_m2_mhz"] < -121.5
    assert result.conclusion.verdict == "not-compliant"


def test_a_peak_that_the_search_misses_decides():
    # The search steps over the moments at which the satellite is on the horizon.
    orbit = {"semi_major_axis_km": 42_164.17, "inclination_deg": 90}
    study = {"method": "M.1642", "system": [system("A", orbit, 43.6)], "search": {"step_deg": 10}}
    study["grid"] = {"cell_deg": 1, "bounds": [4, 41, 5, 42]}
    alone, joint = geokit.run(study), geokit.run(study | {"joint": {"days": 1, "step_s": 10}})
    assert (alone.conclusion.verdict, joint.conclusion.verdict) == ("not-assessed", "not-compliant")
    found = joint.results
    assert found["max_epfd_dbw_per_m2_mhz"] == found["joint_max_epfd_dbw_per_m2_mhz"]
    assert found["area_over_km2"] > 0
    assert has(joint.warnings, "joint-simulation-above-sum")


def test_element_sets_need_one_clock(tmp_path):
    (path := tmp_path / "one.tle").write_text(ONE_SET)
    starts = "2025-10-08T00:00:00Z", "2025-10-09T00:00:00Z"
    systems = [system(at, {"element_sets": str(path), "start": at}, 20) for at in starts]
    with pytest.raises(geokit.InputError, match=r"the same orbit\.start"):
        run(*systems)


def test_too_long_a_simulation_is_refused():
    with pytest.raises(geokit.InputError, match=r"Lower joint\.days"):
        run(system("A", ORBITS[0], 20), days=366, step_s=1)
