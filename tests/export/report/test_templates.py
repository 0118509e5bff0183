"""An office's own template."""

import io
import zipfile

import docx
import pandas as pd
import pytest
from docx.enum.section import WD_SECTION
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

import geokit
from geokit.export.report.ooxml import add_field, element
from tests.export.report.reading import cells, make_result


@pytest.fixture
def office():
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(200), Mm(280)
    page.left_margin = page.right_margin = Mm(30)
    page.header.paragraphs[0].text = "Radio Office"
    page.footer.paragraphs[0].text = "Box 12"
    document.styles["Heading 1"].font.size = Pt(21)
    return document


@pytest.fixture
def save(tmp_path):
    def save_as(document, name="office.docx", old=b"", new=b""):
        packed = io.BytesIO()
        document.save(packed)
        with zipfile.ZipFile(packed) as source, zipfile.ZipFile(tmp_path / name, "w") as target:
            for part in source.namelist():
                target.writestr(part, source.read(part).replace(old, new))
        return tmp_path / name

    return save_as


def test_a_dotx_keeps_its_page_styles_and_letterhead(office, save, report_of):
    office.add_paragraph("Letterhead")
    path = save(office, "office.dotx", b"document.main+xml", b"template.main+xml")
    report = report_of(template=path)
    page = report.document.sections[0]
    assert b"template.main" not in report.parts["[Content_Types].xml"]
    assert report.paragraphs[:2] == ["Letterhead", "A study"]
    assert (round(page.page_width.mm), page.header.paragraphs[0].text) == (200, "Radio Office")
    assert [each.text for each in page.footer.paragraphs] == ["Box 12", "Page 1 of 1"]
    assert report.document.styles["Heading 1"].font.size == Pt(21)
    width_mm = sum(each.width.mm for each in report.document.tables[0].columns)
    assert width_mm == pytest.approx(140, abs=0.2)


def test_pages_that_are_numbered_already_are_left_alone(office, save, report_of):
    add_field(office.sections[0].header.paragraphs[0], "PAGE \\* MERGEFORMAT", "1")
    footer = report_of(template=save(office)).document.sections[0].footer
    assert [each.text for each in footer.paragraphs] == ["Box 12"]


def test_placeholders_are_filled_once_wherever_they_are_and_however_split(office, save, report_of):
    line = office.add_paragraph()
    for piece in ("Ref. {", "{ Refer", "", "ence }} of {{date}", "}", "."):
        line.add_run(piece)
    line.runs[0].bold = True
    office.add_table(1, 1).cell(0, 0).text = "{{title}}: {{verdict}}"
    office.sections[0].header.paragraphs[0].text = "By {{author}}"
    box = (
        "<w:pict><w:txbxContent><w:p><w:r><w:t>{{date}}</w:t></w:r></w:p></w:txbxContent></w:pict>"
    )
    office.add_paragraph().add_run()._r.append(element(box))
    options = {"reference": "{{date}} <&>", "author": "{{report}}", "date": "4 May"}
    report = report_of(template=save(office), **options)
    first = report.document.paragraphs[0]
    assert (first.text, first.runs[0].text) == ("Ref. {{date}} <&> of 4 May.", "Ref. {{date}} <&>")
    assert cells(report.document.tables[0]) == [["A study: Not compliant"]]
    assert report.document.sections[0].header.paragraphs[0].text == "By {{report}}"
    assert report.document.element.xpath("//w:txbxContent//w:t/text()") == ["4 May"]
    # The title block has only what the template's body does not show.
    assert (report.styled("Title"), cells(report.document.tables[1])) == (
        [],
        [["Author", "{{report}}"]],
    )


def test_the_report_goes_at_the_marker_and_fits_that_section(office, save, report_of):
    office.add_paragraph("Dear reader")
    marker = office.add_paragraph("{{rep")
    marker.add_run("ort}}")
    office.add_section(WD_SECTION.NEW_PAGE).page_width = Mm(400)
    office.add_paragraph("Right of appeal")
    report = report_of(template=save(office))
    assert report.paragraphs[:2] == ["Dear reader", "A study"]
    assert report.paragraphs[-1] == "Right of appeal"
    assert "{{" not in report.text
    assert [round(each.page_width.mm) for each in report.document.sections] == [200, 400]
    assert sum(each.width.mm for each in report.document.tables[0].columns) < 141


def test_a_template_with_no_styles_lists_or_page_gets_them(save, report_of):
    bare = docx.Document()
    bare.styles.element[:] = []
    bare.element.body[:] = []
    bare.part.drop_rel(next(k for k, v in bare.part.rels.items() if "numbering" in v.reltype))
    report = report_of(make_result(assumptions=["Flat."]), template=save(bare))
    used = set(report.document.element.xpath("//w:pStyle/@w:val | //w:tblStyle/@w:val"))
    assert used <= {each.style_id for each in report.document.styles}
    assert report.styled("List Bullet") == ["Flat."]
    assert report.document.styles["Heading 1"].element.xpath(".//w:outlineLvl/@w:val") == ["0"]
    assert b'w:numFmt w:val="bullet"' in report.parts["word/numbering.xml"]


def test_localised_styles_and_the_offices_table_style_are_used(office, save, report_of):
    renamed = {"Heading 1": "Überschrift 1", "Caption": "Beschriftung", "Title": "Title"}
    for number, (name, local) in enumerate(renamed.items()):
        style = office.styles[name]
        style.name, style.style_id = local, f"a{number}"
    office.styles["Light Grid"].name = "Report Table"
    office.styles.add_style("Table_text", 1)
    result = make_result(tables={"t": pd.DataFrame({"name": ["A"]})})
    report = report_of(result, template=save(office))
    assert report.styled("Überschrift 1")[0] == "Conclusion"
    assert report.styled("Beschriftung")[0].startswith("Table 1.")
    assert report.document.paragraphs[0]._p.style == "a2"
    table = report.table("T")[0]
    assert table.style.style_id == "LightGrid"
    assert table.cell(1, 0).paragraphs[0].style.name == "Table_text"


def test_margins_in_fractions_and_columns_are_understood(office, save, report_of):
    page = office.sections[0]._sectPr
    page.find(qn("w:pgMar")).set(qn("w:left"), "1700.7874015748032")
    page.find(qn("w:cols")).set(qn("w:num"), "2")
    columns = report_of(template=save(office)).document.tables[0].columns
    assert sum(each.width.mm for each in columns) == pytest.approx((140 - 12.7) / 2, abs=0.2)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["{{refrence}}"], "cannot fill.*{{reference}}"),
        (["See {{report}}"], "a paragraph of its own"),
        (["{{report}}", "{{report}}"], "only once"),
    ],
)
def test_a_placeholder_that_would_stay_unfilled_is_refused(office, save, report_of, lines, cause):
    for line in lines:
        office.add_paragraph(line)
    with pytest.raises(geokit.InputError, match=cause):
        report_of(template=save(office))


def test_what_is_no_word_template_is_refused_and_nothing_written(office, save, report_of, tmp_path):
    (tmp_path / "old.doc").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    pd.DataFrame({"a": [1]}).to_excel(tmp_path / "book.xlsx")
    macros = b"vnd.ms-word.document.macroEnabled.main"
    plain = b"vnd.openxmlformats-officedocument.wordprocessingml.document.main"
    for path in (
        tmp_path / "absent.docx",
        tmp_path / "old.doc",
        tmp_path / "book.xlsx",
        save(office, "macros.docm", plain, macros),
        save(office, "broken.docx", b"</w:body>", b""),
    ):
        with pytest.raises(geokit.InputError, match=f"The template .*{path.name} is not"):
            report_of(template=path)
    assert not (tmp_path / "report.docx").exists()
