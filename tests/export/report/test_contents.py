"""What a report says, and the command that writes it."""

import datetime
import io
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from PIL import Image

import geokit
from geokit.cli import main
from geokit.result.notices import with_code
from tests.export.report.reading import FAILED, Report, cells, make_result
from tests.support import LOSS_STUDY

RELEASED = Path(__file__).parents[2] / "released/0.1.0/written"
AWKWARD = '<b>&amp; "佘山" {{date}} {0} </w:t> =1+1 -5'


def command(*arguments):
    return CliRunner().invoke(main, ["report", *map(str, arguments)], catch_exceptions=False)


def test_the_conclusion_and_its_limits_come_first_and_advice_only_in_the_annex(report_of):
    warnings = [
        geokit.Notice("limit", "The zone is cut off.", "Raise the radius."),
        geokit.Notice("encoding", "A file was read as Windows-1252.", for_operator=True),
    ]
    assumptions = [geokit.Notice("flat", "No clutter is added.", "Give a clutter map.")]
    result = make_result(warnings=warnings, assumptions=assumptions)
    report = report_of(result, reference="SM/41", author="Unit 4", date=datetime.date(2025, 3, 4))
    assert cells(report.document.tables[0]) == [
        ["Reference", "SM/41"],
        ["Author", "Unit 4"],
        ["Date", "2025-03-04"],
    ]
    assert report.styled("Verdict") == [FAILED.headline]
    assert report.styled("Heading 1")[0] == "Conclusion"
    first = report.body.partition("\nInputs\n")[0]
    for words in ("One victim fails.", FAILED.criterion, FAILED.next_step, warnings[0].sentence):
        assert words in first
    assert assumptions[0].sentence in report.styled("List Bullet")
    for words in (warnings[0].remedy, warnings[1].sentence, assumptions[0].remedy):
        assert (words in report.body, words in report.annex) == (False, True)
    properties = report.document.core_properties
    assert (properties.title, properties.author, properties.identifier) == (
        "A study",
        "Unit 4",
        "SM/41",
    )
    page = report.document.sections[0]
    assert (round(page.page_width.mm), round(page.page_height.mm)) == (210, 297)
    assert " PAGE " in page.footer._element.xpath(".//w:instrText/text()")


def test_a_folder_of_0_1_0_gets_its_map_and_no_verdict(tmp_path):
    outcome = command(RELEASED, "--out", tmp_path / "new/old.docx")
    report, result = Report(tmp_path / "new/old.docx"), geokit.read_result(RELEASED)
    assert outcome.exit_code == 0
    assert report.styled("Verdict") == ["No verdict recorded"]
    assert "compliant" not in report.text.lower()
    assert result.answer in report.body
    assert ["Recommendation", "ITU-R M.1642-2"] in cells(report.table("Method and editions")[0])
    assert ["Margin", "5.66 dB"] in cells(report.table("Main figures")[0])
    assert len(report.document.inline_shapes) == 1


def test_edited_and_missing_files_are_told_with_the_conclusion_and_not_used(tmp_path):
    table = pd.DataFrame({"name": ["Monti"], "verdict": ["fails"]})
    geokit.write(make_result(tables={"a": table, "b": table}), tmp_path / "r", formats="csv")
    (tmp_path / "r/a.csv").write_text("name,verdict\nMonti,passes\n")
    (tmp_path / "r/b.csv").unlink()
    outcome = command(tmp_path / "r", "--out", tmp_path / "r/report.docx")
    report = Report(tmp_path / "r/report.docx")
    warnings = geokit.read_result(tmp_path / "r").warnings
    notices = with_code(warnings, "result-incomplete", "result-files-changed")
    assert len(notices) == 2
    for notice in notices:
        assert notice.sentence in report.body.partition("\nInputs\n")[0]
        assert notice.sentence in outcome.stderr
    assert "passes" not in report.text


def test_figures_and_paths_are_numbered_described_and_inside_the_margins(report_of):
    path = geokit.trace_path(LOSS_STUDY, latitude=39.45, longitude=9.2)
    path = replace(path, budget={"loss_db": 150.126, "margin_db": -0.004})
    series = [geokit.Series(name="All", x=[1, 2], y=[3, 4])]
    curve = geokit.Curve(title="CDF", x_label="Level", y_label="Time", series=series)
    report = report_of(make_result(paths={"worst": path}, curves={"cdf": curve}))
    captions = [each for each in report.styled("Caption") if each.startswith("Figure")]
    assert [each[:13] for each in captions] == ["Figure 1. CDF", "Figure 2. Pat"]
    assert report.parts["word/document.xml"].count(b" SEQ Figure ") == 2
    pictures = report.document.inline_shapes
    assert [each.width.mm < 170.1 for each in pictures] == [True, True]
    assert path.answer in pictures[1]._inline.docPr.get("descr")
    assert report.columns(path.title)["Value"] == ["150.13", "−0.004"]


def test_further_maps_are_those_with_a_criterion_and_the_rest_are_named(report_of, monkeypatch):
    drawn = []

    def draw(drawing):
        drawn.append(next(iter(drawing.result.rasters)))
        Image.new("RGB", (8, 8)).save(picture := io.BytesIO(), "png")
        return picture.getvalue()

    monkeypatch.setattr("geokit.export.report.figures._draw_map", draw)
    result = geokit.read_result(RELEASED)
    rasters = dict(result.rasters)
    rasters["epfd_2"] = replace(rasters["epfd_2"], marks={"Limit": -121.5})
    report = report_of(replace(result, rasters=rasters))
    assert drawn == ["epfd", "epfd_2"]
    assert f"Figure 2. {rasters['epfd_2'].label}" in report.body
    assert [f"epfd_{each}.tif" in report.body for each in (1, 2, 3)] == [True, False, True]


def test_users_text_stays_text(report_of):
    given, shown = AWKWARD + "\x00\x0b\udc80", AWKWARD + "\ufffd" * 3
    result = make_result(
        title=given + "x" * 300,
        answer=given,
        settings={given: given},
        tables={given: pd.DataFrame({"name": [given], given: [1.5]})},
        warnings=[given],
        credits=[given],
        study={given: given},
    )
    report = report_of(result, reference=given, author=given, date=given)
    assert [row[1] for row in cells(report.document.tables[0])] == [shown] * 3
    assert report.styled("Title") == [shown + "x" * 300]
    assert report.styled("List Bullet") == [shown, shown]
    assert report.columns(shown) == {"Name": [shown], shown: ["1.5"]}
    assert report.document.core_properties.author == shown


@pytest.mark.parametrize("folder", ["/home/private one/case/", "C:\\Users\\private\\case\\"])
def test_inputs_go_by_name_and_hash_with_no_folder_anywhere(report_of, folder):
    inputs = {f"{folder}masts.csv": "a" * 64, f"{folder}tiles/N39.tif": "b" * 64}
    study = {
        "title": "/a/ title",
        "transmitters": {"source": f"{folder}masts.csv"},
        "terrain": {"source": [{"source": f"{folder}tiles"}]},
    }
    warnings = [f"{folder}masts.csv has no heights, in dB(W/MHz)."]
    report = report_of(make_result(inputs=inputs, study=study, warnings=warnings))
    assert not [name for name, part in report.parts.items() if b"private" in part]
    assert f"masts.csv\t{'a' * 64}\nN39.tif\t{'b' * 64}" in report.annex
    assert '"/a/ title"' in report.annex
    assert "masts.csv has no heights, in dB(W/MHz)." in report.paragraphs


def test_editions_are_only_those_that_the_result_names(report_of):
    result = make_result(
        results={"edition": "ITU-R F.1766-0", "model": "ITU-R P.452-18"},
        assumptions=["P.452 has no rain. The pattern is S.1428's."],
    )
    rows = cells(report_of(result).table("Method and editions")[0])
    assert rows[-1][1] == "F.1766-0, P.452-18, S.1428"


@pytest.mark.parametrize(
    ("out", "cause"),
    [("report.pdf", "must end in .docx"), (".", "is a folder"), ("file/r.docx", "is a file")],
)
def test_a_bad_out_is_refused_by_its_cause(tmp_path, out, cause):
    (tmp_path / "file").touch()
    outcome = command(RELEASED, "--out", tmp_path / out)
    assert (outcome.exit_code, cause in outcome.stderr) == (2, True)
    assert [each.name for each in tmp_path.iterdir()] == ["file"]


def test_neither_the_template_nor_an_input_is_overwritten(tmp_path):
    kept = geokit.write_report(make_result(), tmp_path / "kept.docx")
    before, other = kept.read_bytes(), tmp_path / "sub/../kept.docx"
    (tmp_path / "sub").mkdir()
    with pytest.raises(geokit.InputError, match="is the template"):
        geokit.write_report(make_result(), other, template=kept)
    with pytest.raises(geokit.InputError, match="is an input"):
        geokit.write_report(make_result(inputs={str(kept): "0"}), other)
    assert kept.read_bytes() == before


def test_a_failed_write_leaves_the_earlier_report(tmp_path, monkeypatch):
    path = Path(shutil.copy(RELEASED / "summary.json", tmp_path / "report.docx"))

    def fail(_, target):
        Path(target).write_bytes(b"half")
        raise OSError

    monkeypatch.setattr("docx.document.Document.save", fail)
    with pytest.raises(OSError):  # noqa: PT011
        geokit.write_report(make_result(), path)
    assert path.read_bytes() == (RELEASED / "summary.json").read_bytes()
    assert list(tmp_path.iterdir()) == [path]
