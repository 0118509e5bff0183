"""Lists with columns for both ends of a link, or both directions of a station."""

import pytest

from geokit import InputError
from geokit.inputs import inspect_stations
from tests.notices import codes, only


@pytest.fixture
def read(tmp_path):
    def read(headers, cells, **settings):
        path = tmp_path / "links.csv"
        path.write_text(f"lat,lon,{headers}\n50,8,{cells}\n", "utf-8")
        return inspect_stations(path, **settings)

    return read


@pytest.mark.parametrize(
    "headers",
    [
        "Tx frequency (GHz),Rx frequency (GHz),Tx height (m),Rx height (m)",
        "freq_tx_ghz,freq_rx_ghz,Transmitter antenna height m,Receiver antenna height m",
        "Sendefrequenz GHz,Empfangsfrequenz GHz,Höhe Sender m,Höhe Empfänger m",
        "发射频率(GHz),接收频率(GHz),发射天线高度(米),接收天线高度(米)",
    ],
)
@pytest.mark.parametrize(("role", "wanted"), [("transmitter", [18, 30]), ("receiver", [19, 12])])
def test_each_role_reads_its_own_columns(read, headers, role, wanted):
    listed = read(headers, "18,19,30,12", role=role)
    assert listed.stations.loc[0, ["frequency_ghz", "height_m"]].tolist() == wanted


def test_a_receiver_stands_and_points_at_its_own_end(read):
    listed = read("Rx lat,Rx lon,Tx azimuth,Rx azimuth", "51,9,30,210", role="receiver")
    station = listed.stations.iloc[0]
    assert (station.geometry.y, station.geometry.x, station.azimuth_deg) == (51, 9, 210)


@pytest.mark.parametrize(
    ("header", "key"), [("Tx freq GHz", "frequency"), ("Tx height m", "height")]
)
def test_the_other_ends_column_is_read_only_when_named(read, header, key):
    with pytest.raises(InputError, match=rf"{header}.* transmitter's.*columns\.{key}"):
        read(header, "18", role="receiver")
    listed = read(header, "18", role="receiver", columns={key: header})
    assert listed.stations.filter(like=key).iloc[0].tolist() == [18]
    assert not listed.warnings


def test_what_is_left_unread_is_told(read):
    listed = read("Tx freq GHz,Rx freq GHz,Tx height m,Rx height m", "18,19,30,12")
    assert listed.stations.frequency_ghz[0] == 18
    assert codes(listed.warnings) == ["frequency-column-unconfirmed", "receiver-columns-unread"]
    for header, warning in zip(("Rx freq GHz", "Rx height m"), listed.warnings, strict=True):
        assert [each for each in listed.warnings if header in each] == [warning]
    [warning] = read("freq_ghz,Return freq", "18,19", role="receiver").warnings
    assert '"Return freq"' in only([warning], "frequency-column-unconfirmed")


@pytest.mark.parametrize("groups", ["Tx,,Rx,", "Transmitter site,,Receiver site,"])
def test_a_row_above_the_header_may_name_the_ends(tmp_path, groups):
    path = tmp_path / "links.csv"
    path.write_text(f",,{groups}\nlat,lon,freq_ghz,height_m,freq_ghz,height_m\n50,8,18,30,19,12\n")
    found = inspect_stations(path, role="receiver").stations
    assert (found.frequency_ghz[0], found.height_m[0]) == (19, 12)


def test_a_bare_elevation_at_one_end_may_still_be_the_grounds(read):
    with pytest.raises(InputError, match="has no unit"):
        read("Rx elevation", "45", role="receiver")
