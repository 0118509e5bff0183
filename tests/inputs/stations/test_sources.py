"""Where each column came from, as facts and in words."""

import pickle

from tests.notices import only

PLACE = "50.5,6.5"


def kinds(found, column):
    return [source.kind for source in found.sources[column]]


def test_a_default_gives_its_value_and_its_count(listed):
    text = f"lat,lon,height_m\n{PLACE},30\n{PLACE},\n{PLACE},"
    found = listed(text, defaults={"height_m": 10, "noise_figure_db": 4.5})
    own, default = found.sources["height_m"]
    assert (own.kind, default.kind, default.value, default.rows) == ("column", "default", 10, 2)
    [noise] = found.sources["noise_figure_db"]
    assert (noise.shown_value, noise.rows) == ("4.5", 3)
    assert found.understood["height_m"] == (
        '"height_m" in m, above the ground; then 10 by default, in 2 rows'
    )
    assert list(found.sources) == list(found.understood)


def test_a_bandwidth_from_the_edges_of_a_band_is_told_from_a_listed_one(listed):
    header = "lat,lon,frequency_mhz,bandwidth_mhz"
    assert kinds(listed(f"{header}\n{PLACE},3400-3600,20"), "bandwidth_mhz") == ["column"]
    assert listed(f"{header}\n{PLACE},3400-3600,").comes_from("bandwidth_mhz", "band-edges")


def test_a_header_that_says_preset_is_no_preset(listed):
    assert listed(f"lat,lon,preset\n{PLACE},M.690 243 MHz").comes_from("polarization", "preset")
    found = listed(f"lat,lon,preset pol\n{PLACE},V", columns={"polarization": "preset pol"})
    assert kinds(found, "polarization") == ["column"]
    assert not found.comes_from("eirp_dbw", "preset")


def test_a_warning_keeps_its_code_and_remedy_under_the_name_of_its_file(listed):
    found = pickle.loads(pickle.dumps(listed(f"lat,lon,Peak power\n{PLACE},1")))
    warning = only(found.warnings, "column-unread")
    assert "list.csv: " in warning.sentence
    assert '"Peak power"' in warning.remedy
