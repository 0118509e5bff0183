"""A register as people head and save it."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import geokit
from geokit.config.link_list import LinkSection
from geokit.errors import InputError
from geokit.result.provenance import Provenance
from tests.methods.links.registers import HIGH_MHZ, LOW_MHZ, MASKS, PLAN, link, run, study
from tests.notices import has

USUAL = (
    "Link ID,Site A,Lat A,Lon A,Height A (m),Gain A (dBi),Site B,Lat B,Lon B,Height B (m),"
    "Gain B (dBi),Freq A-B (MHz),Freq B-A (MHz),Bandwidth (MHz),Tx power (dBm),Noise figure (dB)"
)
ROW = "L1,Hill,50.5,14.25,30,38,Town,50.75,14.5,20,40,22078,23086,28,10,6"
COMMON = "Bandwidth (MHz),Tx power (dBm),Noise figure (dB)"
SENT = [
    ["L1 at Hill", 50.5, 14.25, 30, 22.078, 28, 18],
    ["L1 at Town", 50.75, 14.5, 20, 23.086, 28, 20],
]


def read(tmp_path, text, **settings):
    source = text
    if isinstance(text, str):
        (source := tmp_path / "links.csv").write_text(text, "utf-8")
    provenance = Provenance()
    return LinkSection(source=source, **settings).read_links(
        "existing", None, provenance
    ), provenance


def sent(directions):
    rows = directions.sending.assign(y=lambda f: f.geometry.y, x=lambda f: f.geometry.x)
    columns = ["name", "y", "x", "height_m", "frequency_ghz", "bandwidth_mhz", "eirp_dbw"]
    return rows[columns].round(6).to_numpy().tolist()


def headed(name, end, forth, back):
    columns = ["Name", "Lat", "Lon", "Antenna Height (m)", "Gain (dBi)"]
    ends = [end(each, side) for side in (0, 1) for each in columns]
    return ",".join([name, *ends, forth, back, COMMON])


@pytest.mark.parametrize(
    "header",
    [
        USUAL,
        USUAL.upper().replace(" ", "_").replace("(DBI)", "dBi").replace("(DBM)", "dBm"),
        headed("Link", lambda h, s: f"Site {'AB'[s]} {h}", "Freq A→B (MHz)", "Freq B→A (MHz)"),
        headed(
            "Licence no", lambda h, s: f"{h} (end {'AB'[s]})", "Go freq (MHz)", "Return freq (MHz)"
        ),
        headed("ID", lambda h, s: f"{'ab'[s]}_{h}", "a_tx_frequency_mhz", "a_rx_frequency_mhz"),
        headed(
            "Hop",
            lambda h, s: h.replace(" (", f"{s + 1} (") + f"{s + 1}" * ("(" not in h),
            "Freq1 MHz",
            "Freq2 MHz",
        ),
        headed("Name", lambda h, s: f"Site{'AB'[s]}{h}", "FreqAB (MHz)", "FreqBA (MHz)"),
        headed(
            "Link",
            lambda h, s: f"{['Local', 'Remote'][s]} {h}",
            "Local Tx freq (MHz)",
            "Remote Tx freq (MHz)",
        ),
        ",Site A,,,,,Site B,,,,,,,,,\n"
        + headed("Link", lambda h, _: h, "Freq A-B (MHz)", "Freq B-A (MHz)"),
    ],
)
def test_headers(tmp_path, header):
    directions, provenance = read(tmp_path, f"{header}\n{ROW}\n")
    assert sent(directions) == SENT
    assert directions.receiving["frequency_ghz"].tolist() == [22.078, 23.086]
    assert directions.receiving["gain_dbi"].tolist() == [40, 38]
    assert directions.receiving["noise_figure_db"].tolist() == [6, 6]
    assert not provenance.warnings


def test_a_decibel_that_is_spaced_out_is_not_end_b(tmp_path):
    directions, provenance = read(tmp_path, f"{USUAL.replace('(dB', '(D B')}\n{ROW}\n")
    assert sent(directions) == SENT
    assert has(provenance.warnings, "deciding-column-unread")


def test_a_german_file_and_a_workbook(tmp_path):
    header = USUAL.replace("Lat", "Breite").replace("Lon", "Länge").replace("Height", "Höhe")
    row = ROW.replace(",", ";").replace("50.5", "50°30'00\"N").replace(".", ",")
    (path := tmp_path / "de.csv").write_bytes(
        f"Stand 2026\n{header.replace(',', ';')}\n{row}\n".encode("cp1252")
    )
    assert sent(read(tmp_path, path)[0]) == SENT
    pd.DataFrame([ROW.split(",")], columns=USUAL.split(",")).to_excel(
        tmp_path / "a.xlsx", index=False
    )
    assert sent(read(tmp_path, tmp_path / "a.xlsx")[0]) == SENT


def test_lines_of_a_map_file(tmp_path):
    table = pd.DataFrame([ROW.split(",")], columns=USUAL.split(",")).filter(regex="^(?!L[ao])")
    line = shapely.LineString([(14.25, 50.5), (14.3, 50.6), (14.5, 50.75)])
    gpd.GeoDataFrame(table, geometry=[line], crs=4326).to_file(tmp_path / "links.gpkg")
    assert sent(read(tmp_path, tmp_path / "links.gpkg")[0]) == SENT


def test_a_line_must_agree_with_the_positions_in_its_columns(tmp_path):
    def read_drawn(shape):
        table = pd.DataFrame([ROW.split(",")], columns=USUAL.split(","))
        gpd.GeoDataFrame(table, geometry=[shape], crs=4326).to_file(tmp_path / "links.gpkg")
        return sent(read(tmp_path, tmp_path / "links.gpkg")[0])

    assert read_drawn(shapely.LineString([(14.5, 50.7504), (14.25, 50.5)])) == SENT
    assert read_drawn(shapely.Point(14.4, 50.6)) == SENT
    with pytest.raises(InputError, match=r"1\.1 km from the end of its line"):
        read_drawn(shapely.LineString([(14.25, 50.5), (14.5, 50.76)]))


def test_settings_for_one_end_or_both(tmp_path):
    header = USUAL.replace("Height A (m)", "Mast").replace("Height B (m)", "Pole")
    header = header.replace("Gain", "Dish").replace("Site A", "Here").replace("Site B", "There")
    text = f"{header},State\n{ROW.replace(',20,', ',,')},on\n{ROW},off\n"
    columns = {"height_m_a": "Mast", "height_m_b": "Pole", "gain": "Dish A (dBi)"}
    columns |= {"site_a": "Here", "site_b": "There"}
    settings = {"columns": columns, "defaults": {"height_m_b": 20}, "where": {"State": "on"}}
    assert sent(read(tmp_path, text, **settings)[0]) == SENT


def test_a_direction_names_the_receiver_of_what_is_received(tmp_path):
    header = f"{USUAL},Rx threshold A-B (dBm),Rx threshold B-A (dBm),Pol A-B,Pol B-A"
    text = f"{header}\n{ROW},-70,-80,H,V\n"
    receiving = read(tmp_path, text)[0].receiving.set_index("site")
    assert receiving["sensitivity_dbw"].to_dict() == {"Town": -100, "Hill": -110}
    assert receiving["polarization"].to_dict() == {"Town": "H", "Hill": "V"}


def test_one_way_links_and_one_frequency(tmp_path):
    directions, provenance = read(tmp_path, f"{USUAL}\n{ROW.replace('22078', '')}\n")
    assert sent(directions) == SENT[1:]
    assert has(provenance.warnings, "one-way-links")
    text = f"{USUAL.replace('Freq A-B (MHz),Freq B-A', 'Freq')}\n{ROW.replace('23086,', '')}\n"
    with pytest.raises(InputError, match="frequency that end B transmits"):
        read(tmp_path, text)
    directions = read(tmp_path, text, columns={"frequency": "Freq (MHz)"})[0]
    assert directions.sending["frequency_ghz"].tolist() == [22.078] * 2
    assert sent(read(tmp_path, text, columns={"frequency_b": ""})[0]) == SENT[:1]


def as_rows(row):
    common = {key: row[key] for key in row if " A" not in key and " B" not in key}
    return [
        common
        | {"Frequency (MHz)": row[f"Freq {start}-{end} (MHz)"]}
        | {
            f"{role} {h.format('')}": row[h.format(f" {at}")]
            for role, at in (("Tx", start), ("Rx", end))
            for h in ("Lat{}", "Lon{}", "Height{} (m)")
        }
        for start, end in ("AB", "BA")
    ]


def test_a_row_for_each_direction_is_the_same_link():
    old, new, tables = link("Old", 20, (3, 30)), link("New", 0, 10), {"emission": {"aclr_db": 50}}
    results = run([old], [new], **tables), run(as_rows(old), as_rows(new), **tables)
    margins = [sorted(each.tables["pairs"]["margin_db"]) for each in results]
    assert margins[0] == margins[1]
    assert results[0].conclusion.verdict == results[1].conclusion.verdict


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        (USUAL, ROW.replace("50.75", "x"), r'links.csv.*row 3 \(L1\) has "x" under "Lat B"'),
        (USUAL, ROW.replace(",30,", ",0,"), r"end A.*row 3 \(L1\) gives height_m as 0"),
        (USUAL, ROW.replace("50.75,14.5", "50.5,14.25"), "row 3.*both its ends at one place"),
        (USUAL, ROW.replace("22078,23086", ","), "row 3.*no frequency at either end"),
        (USUAL, ROW.replace(",28,", ",,"), "row 3.*no bandwidth"),
        (USUAL, ROW.replace(",10,", ",,"), "row 3.*no power"),
        (USUAL.replace("Tx power", "EIRP"), ROW.replace(",40,", ",,"), "at end B has no antenna"),
        (USUAL + ",Pol", ROW + ",Z", 'row 3.*polarization "Z"'),
        (USUAL + ",Pattern B", ROW + ",lost.adf", "row 3.*at end B has an antenna that cannot"),
        (USUAL + ",T/I (dB)", ROW + ",30", "T/I.*could change the answer"),
        (USUAL + ",Rx freq B (MHz)", ROW + ",22106", "could each be the frequency"),
        (USUAL.replace("Freq A-B", "Tx freq").replace("Freq B-A", "Rx freq"), ROW, "frequency_a"),
        (USUAL.replace("Height A", "Site A height"), ROW, "No column gives height_m"),
        (USUAL.replace("Freq B-A", "Duplex"), ROW, "frequency that end B transmits"),
        (USUAL.replace("Bandwidth", "Width"), ROW, "No column gives bandwidth_mhz"),
    ],
)
def test_what_is_refused(tmp_path, header, row, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, f"{header}\n{ROW}\n{row}\n")


def test_a_listed_azimuth_that_the_ends_contradict():
    for azimuth_deg in 359, 20:
        old = link("Old", 20, 30, **{"Azimuth A": azimuth_deg, "Azimuth B": 180})
        checked = geokit.check(study([old], [link("Old", 0, 10)]))
        assert has(checked.warnings, "link-azimuth-differs") == (azimuth_deg == 20)
        assert has(checked.warnings, "proposed-link-in-register")


def test_a_link_in_two_rows_keeps_its_halves_on_every_channel_of_a_scan():
    old, new = link("Old", 20, 30), link("New", 0, 10, forth=22_610, back=23_618)
    scans = [
        run([old], rows, channels=PLAN, **MASKS).tables["channels"]
        for rows in ([new], as_rows(new))
    ]
    assert (scans[0]["verdict"] == "fails").any()
    assert scans[0]["margin_db"].tolist() == scans[1]["margin_db"].tolist()
    assert scans[0]["polarization"][0] == "V"


def test_clashes_are_found_whatever_the_rows_are_called():
    far, swapped = link("Old", 50, 60), {"forth": HIGH_MHZ, "back": LOW_MHZ}
    twins = run([far], [link("New", 0, 10), link("New", 0, 10, **swapped)], **MASKS)
    assert twins.results["high_low_clashes"]
    assert not twins.conclusion.is_pass
    old, new = as_rows(link("", 0, 10)), as_rows(link("", 10, (8, 10)))
    named = [row | {"Link": f"L{number}"} for number, row in enumerate(old + new)]
    assert run(named[:2], named[2:], **MASKS).results["high_low_clashes"]


def test_two_one_way_hops_under_one_licence_are_told():
    hops = [link("LIC1", 50, 60, back=None), link("LIC1", 70, 80, back=None)]
    assert has(run(hops, [link("New", 0, 10)], **MASKS).warnings, "one-way-links")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Max Tx power (dBm)": 25}, "greatest power"),
        ({"ATPC range (dB)": 15}, "greatest power"),
        ({"long_term_max_i_over_n_db": 10}, "above 0 dB"),
    ],
)
def test_columns_that_would_hide_a_failure(columns, words):
    with pytest.raises(InputError, match=words):
        geokit.check(study([link("Old", 20, 30, **columns)], [link("New", 0, 10)]))
