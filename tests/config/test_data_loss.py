"""A criterion credits a Recommendation only with that Recommendation's own figures."""

import pytest

from geokit.config.data_loss import describe_criterion, describe_limit
from geokit.config.observatory import ProtectionSection


@pytest.mark.parametrize(
    ("keys", "said", "unsaid"),
    [
        ({"observation": "line"}, ["RA.1513", "RA.769-2, line"], ["study"]),
        ({"observation": "line", "max_percent": 5}, ["5 % (set in the study)"], ["RA.1513"]),
        ({"observation": "line", "integration_s": 60}, ["study's own"], ["RA.769-2, line"]),
        ({"observation": "line", "bandwidth_mhz": 1}, ["study's own"], ["RA.769-2, line"]),
        ({"threshold_dbw_per_mhz": -200}, ["−200 dB(W/MHz) (set in the study)"], ["RA.769"]),
    ],
)
def test_each_figure_has_its_own_source(keys, said, unsaid):
    section = ProtectionSection.model_validate(keys)
    words = describe_criterion(section, describe_limit(section), -200)
    assert [each for each in said + unsaid if each in words] == said
