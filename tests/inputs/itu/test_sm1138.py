"""The sample calculations printed in Recommendation ITU-R SM.1138-1."""

import pytest

from geokit import InputError
from geokit.inputs.itu import sm1138

KEYED, DOUBLE = sm1138.keyed_bandwidth_hz, sm1138.amplitude_bandwidth_hz
SINGLE, FM = sm1138.sideband_bandwidth_hz, sm1138.frequency_bandwidth_hz


def multiplex(channels, modulation_hz, pilot_hz, pilot_deviation_hz):
    return sm1138.multiplex_bandwidth_hz(channel_deviation_hz=200e3, **locals())


def test_the_printed_examples_and_their_designators():
    tone = {"subcarrier_hz": 2805, "modulation_hz": 50, "deviation_hz": 42.5, "factor": 0.7}
    fax = {"subcarrier_hz": 1900, "modulation_hz": 550, "deviation_hz": 400, "factor": 1.1}
    for found_hz, printed_hz, designator in [
        (KEYED(rate_baud=20, factor=5), 100, "100HA1AAN"),
        (KEYED(rate_baud=20, factor=5, tone_hz=1000), 2100, "2K10A2AAN"),
        (DOUBLE(modulation_hz=3000), 6000, "6K00A3EJN"),
        (DOUBLE(subcarrier_hz=6.5e6, modulation_hz=15e3, deviation_hz=50e3), 13.13e6, "13M1A8W"),
        (DOUBLE(subcarrier_hz=9960, modulation_hz=30, deviation_hz=480), 20_940, "20K9A9WWF"),
        (SINGLE(modulation_hz=3000, lowest_hz=300), 2700, "2K70J3EJN"),
        (SINGLE(modulation_hz=3000, channels=2), 6000, "6K00B8EJN"),
        (SINGLE(**tone), 2885, "2K89R7BCW"),
        (SINGLE(**fax), 2890, "2K89R3CMN"),
        (FM(modulation_hz=50, deviation_hz=85, factor=1.2), 304, "304HF1BBN"),
        (FM(modulation_hz=3000, deviation_hz=5000), 16e3, "16K0F3EJN"),
        (sm1138.pulse_bandwidth_hz(duration_s=1e-6, factor=1.5), 3e6, "3M00P0NAN"),
        (multiplex(60, 300e3, 331e3, 100e3), 3.702e6, "3M70F8EJF"),
        (multiplex(960, 4.028e6, 4.715e6, 140e3), 16.32e6, "16M3F8EJF"),
        (multiplex(600, 2.54e6, 8.5e6, 140e3), 17e6, "17M0F8EJF"),
    ]:
        # The text rounds the deviation of 960 channels down, by 0.14 % of the result.
        assert found_hz == pytest.approx(printed_hz, rel=1.5e-3)
        assert sm1138.designator_bandwidth_hz(designator) == pytest.approx(printed_hz, rel=3e-3)


@pytest.mark.parametrize("text", ["F3E", "16KF3E", "1600F3E", "0K00", "1K2K"])
def test_what_is_no_designator(text):
    with pytest.raises(InputError, match="not an emission designator"):
        sm1138.designator_bandwidth_hz(text)
