"""A column keeps the columns that say how it is meant."""

import numpy as np
import pytest
from pyproj import Transformer

from geokit import InputError

PARTS = "1;47;30;0;N;1;45;0;W\n2;44;54;36;N;0;30;0;W\n3;48;6;0;N;2;15;36;E\n"
PLACES = np.array([[47.5, -1.75], [44.91, -0.5], [48.1, 2.26]])


def places(found):
    return found.stations.get_coordinates()[["y", "x"]].to_numpy()


def angles(latitude, longitude, **more):
    return {"latitude": latitude, "longitude": longitude, **more}


@pytest.mark.parametrize(
    "header",
    [
        "ID;POS_DG_LAT;POS_MN_LAT;POS_SC_LAT;POS_NS_LAT;POS_DG_LON;POS_MN_LON;POS_SC_LON;POS_EW_LON",
        "ID;NB_DG_LAT;NB_MN_LAT;NB_SC_LAT;CD_NS_LAT;NB_DG_LON;NB_MN_LON;NB_SC_LON;CD_EW_LON",
        "ID;A1;A2;A3;A4;B1;B2;B3;B4",
        "ID;Latitude;;;;Longitude;;;",
    ],
)
def test_degrees_keep_their_minutes_seconds_and_hemisphere(listed, header):
    names = header.split(";")
    found = listed(f"{header}\n{PARTS}", columns=angles(names[1], names[5]))
    assert places(found) == pytest.approx(PLACES)


def test_parts_are_found_by_header_in_any_order(listed):
    text = "gLat,gLon,mLat,mLon,hLon,hLat\n47,1,30,45,W,S"
    assert places(listed(text, columns=angles("gLat", "gLon")))[0] == pytest.approx([-47.5, -1.75])


def test_degrees_do_not_take_the_minutes_of_another_position(listed):
    text = (
        "Tx lat deg,Tx lat min,Tx lon deg,Tx lon min,Rx lat deg,Rx lat min,Rx lon deg,Rx lon min\n"
        "50,6,8,12,51,30,9,45"
    )
    found = listed(text, columns=angles("Rx lat deg", "Rx lon deg"))
    assert places(found)[0] == pytest.approx([51.5, 9.75])
    text = "Lat deg,Lat min,Lon deg,Lon min,North,East\n50,6,8,12,51,9"
    assert places(listed(text, columns=angles("North", "East")))[0] == pytest.approx([51, 9])


def test_numbers_that_may_be_minutes_are_named(listed):
    text = "A,B,C,D\n47,30,1,45"
    with pytest.raises(InputError, match=r'latitude_minutes to "B".*longitude_minutes to "D"'):
        listed(text, columns=angles("A", "C"))
    for minutes, expected in ((("B", "D"), [47.5, 1.75]), (("", ""), [47, 1])):
        columns = angles("A", "C", latitude_minutes=minutes[0], longitude_minutes=minutes[1])
        assert places(listed(text, columns=columns))[0] == pytest.approx(expected)


def test_heading_the_minutes_alone_does_not_lose_the_seconds(listed):
    with pytest.raises(InputError, match="latitude seconds"):
        listed("lat,lat minutes,,lon,lon minutes,\n47,30,36,1,45,36")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lat,P,lon,Q\n47.5,S,1.75,W", [-47.5, -1.75]),
        ("lat,lon,lat ref,lon ref\n47.5,1.75,S,W", [-47.5, -1.75]),
        ("lat,lon,lat ref,lon ref\n-47.5,-1.75,S,W", [-47.5, -1.75]),
        ("lat,lon,EIRP,Unit\n47.5,1.75,10,W", [47.5, 1.75]),
        ("lat,lon,Floors\n47,2,12", [47, 2]),
    ],
)
def test_hemispheres_and_what_only_looks_like_them(listed, text, expected):
    assert places(listed(text))[0] == pytest.approx(expected)


def test_a_stray_hemisphere_is_named(listed):
    text = "lat,lon,name,Side\n47.5,1.75,A,W\n48.5,2.5,B,E"
    with pytest.raises(InputError, match=r'"Side" may be the hemisphere'):
        listed(text)
    assert places(listed(text, columns={"longitude_hemisphere": "Side"}))[0, 1] == -1.75


@pytest.mark.parametrize("unit", ["Antenna ERP Unit", "Unit", "Einheit Antenna ERP"])
@pytest.mark.parametrize("units", [{}, {"erp": "dBW"}])
def test_a_named_power_keeps_its_unit_column(listed, unit, units):
    text = f"lat,lon,Antenna ERP,{unit}\n52.1,-1.1,10,dBW\n52.2,-1.2,25,W\n52.3,-1.3,1,W"
    found = listed(text, columns={"erp": "Antenna ERP"}, units=units).stations
    assert list(found.eirp_dbw) == pytest.approx([12.15, 16.13, 2.15], abs=0.005)


@pytest.mark.parametrize(
    ("headers", "cells", "columns", "column", "value"),
    [
        ("Power,Power unit", "1,kW", {"eirp": "Power"}, "eirp_dbw", 30),
        ("Mast unit,Mast", "ft,100", {"height": "Mast"}, "height_m", 30.48),
        ("Mast (ft)", "100", {"height": "Mast (ft)"}, "height_m", 30.48),
        ("ERP,ERP unit,Night (W)", "1,kW,10", {"erp": "Night (W)"}, "eirp_dbw", 12.15),
        ("Freq min,Freq max,Freq unit", "100,300,MHz", {}, "frequency_ghz", 0.2),
    ],
)
def test_each_column_has_its_own_unit(listed, headers, cells, columns, column, value):
    found = listed(f"lat,lon,{headers}\n52.1,1.1,{cells}", columns=columns)
    assert found.stations[column][0] == pytest.approx(value)


@pytest.mark.parametrize("units", [{}, {"erp": "dBW"}])
def test_a_stray_unit_column_is_named(listed, units):
    text = "lat,lon,Licence units,Max ERP\n52.1,1.1,W,10"
    with pytest.raises(InputError, match=r'"Licence units".*columns\.erp_unit'):
        listed(text, units=units)
    assert listed(text, columns={"erp_unit": "Licence units"}).stations.eirp_dbw[0] == 12.15


def test_a_further_column_in_another_unit_is_a_bad_row(listed):
    text = "lat,lon,Dish,Dish unit\n52.1,1.1,3,m\n52.2,1.1,12,ft"
    with pytest.raises(InputError, match=r'1 of 2 rows.*row 3 has "ft"'):
        listed(text, columns={"diameter_m": "Dish"})


@pytest.mark.parametrize(
    ("headers", "columns"),
    [
        ("ERP,ERP Unit,ERP Type", {}),
        ("Power,Power Unit,Measure", {}),
        ("Level,Level Unit,Basis", {"eirp": "Level"}),
    ],
)
def test_a_column_says_which_power_each_row_has(listed, headers, columns):
    text = f"lat,lon,{headers}\n52.1,-1.1,10,dBW,ERP\n52.2,-1.2,40,dBW,EIRP\n52.3,-1.3,5,W,e.r.p."
    found = listed(text, columns=columns).stations
    assert list(found.eirp_dbw) == pytest.approx([12.15, 40, 9.14], abs=0.005)


def test_a_conducted_power_takes_the_gain_and_an_unknown_kind_is_bad(listed):
    text = "lat,lon,Power (W),Power type,Gain (dBi)\n52.1,1,10,conducted,12\n52.2,1,10,EMRP,12"
    with pytest.raises(InputError, match='row 3 has "EMRP"'):
        listed(text)
    assert list(listed(text, skip_bad_rows=True).stations.eirp_dbw) == [22]


def test_x_that_may_be_the_northing_is_asked_for(listed):
    text = "name,X,Y\nA,-27662.22,34671.51\nB,-22107.48,37461.78\nC,22196.85,18646.51"
    asked = (
        r'32\.7500, longitude 129\.8700, set columns\.northing to "X" and columns\.easting to "Y"'
    )
    with pytest.raises(InputError, match=asked):
        listed(text, crs="EPSG:2443")
    found = listed(text, crs="EPSG:2443", columns={"northing": "X", "easting": "Y"})
    expected = np.array([[32.75, 129.87], [32.8, 129.9], [33.2, 129.7]])
    assert places(found) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("header", ["X,Y", "Y,X"])
@pytest.mark.parametrize(
    ("code", "place"), [(31467, [50.1, 8.7]), (4547, [30.5, 114.3]), (2053, [-26.0, 28.5])]
)
def test_the_area_of_use_tells_x_from_y(listed, header, code, place):
    first, second = Transformer.from_crs(4326, code).transform(*place)
    found = listed(f"{header}\n{first},{second}", crs=code)
    assert places(found)[0] == pytest.approx(place, abs=1e-6)


@pytest.mark.parametrize(
    "cells", ["47.0,30.0,36.0,1.0,45.0,0.0", "4.7e+01,3e+01,3.6e+01,1e+00,4.5e+01,0e+00"]
)
def test_parts_as_a_spreadsheet_writes_them(listed, cells):
    found = listed(f"gLat,mLat,sLat,gLon,mLon,sLon\n{cells}", columns=angles("gLat", "gLon"))
    assert places(found)[0] == pytest.approx([47.51, 1.75])


def test_a_slip_does_not_hide_its_column(listed):
    rows = "47,30,N,1,45,W\n48,6,?,2,15,W\n49,6,N,2,15,W"
    with pytest.raises(InputError, match=r"1 of 3 rows.*row 2"):
        listed(rows, columns=angles("1", "4"))
    text = "lat,lon,ERP (W),Note\n50.5,6.5,10,new\n50.5,6.5,10,old\n50.5,6.5,10,EIRP"
    with pytest.raises(InputError, match=r'"Note" says "EIRP".*columns\.erp_type'):
        listed(text)


def test_a_code_for_paris_is_no_kind_of_power(listed):
    assert listed("lat,lon,EIRP (dBW),Office\n48.9,2.3,10,PAR").stations.eirp_dbw[0] == 10
