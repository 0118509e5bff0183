"""P.525, P.838 and P.2108 against their printed constants, tables and published cases."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from geokit import InputError
from geokit.propagation import p525, p838, p2108


def test_p525_gives_the_printed_constants():
    found = [
        p525.free_space_loss_db(1000, 0.001),
        p525.radar_loss_db(1000, 0.001, cross_section_m2=1),
        p525.field_from_eirp(0, 1000),
        p525.power_from_field(0, 1),
        p525.pfd_from_field(0),
    ]
    assert found == pytest.approx([32.448, 103.440, 74.771, -167.219, -145.763], abs=6e-4)


def test_p525s_conversions_agree_with_its_loss():
    eirp, metres, ghz = np.random.default_rng(1).uniform(0.1, 90, (3, 50))
    loss_db, pfd = p525.free_space_loss_db(metres, ghz), p525.pfd_from_eirp(eirp, metres)
    assert p525.power_from_pfd(pfd, ghz) == pytest.approx(eirp - loss_db)
    assert p525.eirp_from_field(p525.field_from_power(eirp - loss_db, ghz), metres) == (
        pytest.approx(eirp)
    )
    assert p525.free_space_distance_m(loss_db, ghz) == pytest.approx(metres)


def test_p838_gives_all_of_table_5_to_its_last_digit():
    table = pd.read_csv(Path(__file__).with_name("p838_table5.csv"), dtype=str)
    assert len(table) == 116
    for side, tilt_deg in (("h", 0), ("v", 90)):
        found = p838.rain_coefficients(table["frequency_ghz"].astype(float), tilt_deg=tilt_deg)
        for values, printed in zip(
            found, (table[f"k_{side}"], table[f"alpha_{side}"]), strict=True
        ):
            unit = 10.0 ** -printed.str.split(".").str[1].str.len()
            assert (abs(values - printed.astype(float)) <= 0.51 * unit).all()


def test_rain_broadcasts_and_overhead_has_no_polarization():
    rain = p838.rain_attenuation_db_per_km
    found = rain([[20], [28]], [[50], [25]], tilt_deg=[0, 90, 45])
    assert found.ravel() == pytest.approx([5.722, 4.526, 5.073, 4.624, 3.891, 4.248], abs=6e-4)
    assert rain(20, 50, elevation_deg=90, tilt_deg=0) == pytest.approx(found[0, 2])
    with pytest.raises(InputError, match="rain_mm_per_h is -1; it must be at least 0"):
        rain(20, [0, -1])


def height_gain(frequency_ghz, height_m, street_m, clutter_m, kind):
    names = {"water_sea": "sea", "open_rural": "rural", "trees_forest": "forest"}
    return p2108.height_gain_loss_db(
        frequency_ghz,
        height_m,
        environment=names.get(kind, kind.replace("_", "-")),
        clutter_height_m=clutter_m,
        street_width_m=street_m,
    )


@pytest.mark.parametrize(
    ("name", "function", "count"),
    [
        ("height_gain", height_gain, 23),
        ("terrestrial", p2108.terrestrial_clutter_loss_db, 40),
        ("earth_space", p2108.slant_clutter_loss_db, 55),
    ],
)
def test_p2108_passes_the_published_cases(reference, name, function, count):
    cases = pd.read_csv(reference / "p2108" / f"p2108_{name}.csv")
    assert len(cases) == count
    for *inputs, valid, loss_db, source in cases.itertuples(index=False):
        if valid == "yes":
            bar_db = 0.01 if (name, source) == ("earth_space", "SG3") else 0.06
            assert function(*inputs) == pytest.approx(loss_db, abs=bar_db), inputs
        else:
            with pytest.raises(InputError):
                function(*inputs)


def test_clutter_is_capped_at_2_km_and_may_be_negative_overhead():
    found = p2108.terrestrial_clutter_loss_db(3.5, [1, 2, 50], [99.9, 50, 50])
    assert found == pytest.approx([42.79, 30.38, 30.38], abs=0.006)
    assert p2108.slant_clutter_loss_db(30, 90, 0.1) == pytest.approx(-1.85, abs=0.006)
