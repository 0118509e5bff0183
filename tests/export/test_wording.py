"""Released names get labels in the field's terms."""

import json
import re
from pathlib import Path

import pytest

from geokit.export.wording import split_name

RELEASE = Path(__file__).parents[1] / "released" / "0.1.0"
# Everyday words for which the field has a term, and abbreviations that are spelt wrongly.
NOT_THE_FIELDS = re.compile(
    r"(?i:\b(spoilt|harm|hearing|circle|barred|in sight|i over n|a?eirp)\b)"
    r"|\b(Pfd|Epfd|[Dd]fs|[Mm]msi|E\.i\.r\.p)"
)


def keys_in(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def released_names():
    """For each example, the names of its columns and its results."""
    for example, outputs in json.loads((RELEASE / "outputs.json").read_bytes()).items():
        summary = json.loads((RELEASE / f"{example}.summary.json").read_bytes())
        yield keys_in(summary["results"]).union(*outputs["names"].values())


def test_no_released_name_keeps_an_everyday_word_or_a_unit_in_its_label():
    names = set().union(*released_names())
    assert len(names) > 300
    labels = [split_name(name)[0] for name in names if re.fullmatch(r"[a-z0-9]+_\w+", name)]
    assert [label for label in labels if NOT_THE_FIELDS.search(label)] == []
    assert [label for label in labels if re.search(r" (db\w*|km2?|mw|deg2?|percent)$", label)] == []


def test_no_two_figures_of_one_result_share_a_label():
    for names in released_names():
        assert len({split_name(name) for name in names}) == len(names)


@pytest.mark.parametrize(
    ("name", "label", "unit"),
    [
        ("spoilt_percent", "Data loss", "%"),
        ("spoilt_high_percent", "Data loss, high end of its confidence interval", "%"),
        ("miss_low_probability", "Miss probability, low end of its confidence interval", ""),
        ("with_dfs_high_i_over_n_db", "I/N with DFS, 95th percentile", "dB"),
        ("max_i_over_n_with_dfs_db", "Max I/N with DFS", "dB"),
        ("rejection_db", "Frequency-dependent rejection (FDR)", "dB"),
        ("harm_loss_db", "Minimum coupling loss (MCL)", "dB"),
        ("aeirp_dbw_per_mhz", "a.e.i.r.p.", "dB(W/MHz)"),
        ("epfd_dbw_per_m2_mhz", "epfd", "dB(W/(m²·MHz))"),
        ("Interpolated_km", "Interpolated", "km"),
    ],
)
def test_a_name_gets_its_term_and_its_unit(name, label, unit):
    assert split_name(name) == (label, unit)
