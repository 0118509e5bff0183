"""A result as a Word document, to be edited, signed and sent."""

import datetime
import os
from pathlib import Path

from docx.document import Document

from geokit.errors import InputError
from geokit.export.folder import check_folder
from geokit.export.report.annex import write_annex
from geokit.export.report.body import Body
from geokit.export.report.folders import folder_hider
from geokit.export.report.placeholders import fill_placeholders
from geokit.export.report.sections import headline_of, write_sections, write_title
from geokit.export.report.template import add_page_numbers, find_place, open_template
from geokit.export.staging import staged
from geokit.export.wording import for_xml
from geokit.result import Result

_LONGEST_PROPERTY = 255


def write_report(
    result: Result,
    path: str | os.PathLike[str],
    *,
    reference: str = "",
    author: str = "",
    date: str | datetime.date | None = None,
    template: str | os.PathLike[str] | None = None,
) -> Path:
    """Write a result as an editable Word document, and return its path.

    An earlier file of that name is replaced, but only once the new one is complete.

    Args:
        result: From `run` or `read_result`.
        path: The file to write. Its name ends in .docx.
        reference: The office's reference for the case.
        author: Who prepared the report.
        date: Text is printed as it is given. The default is today, as YYYY-MM-DD.
        template: The office's own .docx or .dotx, whose styles, page, headers and text are kept.

    Raises:
        InputError: If the template cannot be used, or `path` is the template or an input.
    """
    path, template = Path(path), None if template is None else Path(template)
    _check_path(path, template, result)
    values = {
        "title": result.title,
        "reference": reference,
        "author": author,
        "date": str(datetime.date.today() if date is None else date),
        "verdict": headline_of(result),
    }
    values = {name: " ".join(for_xml(text).splitlines()) for name, text in values.items()}
    document = open_template(template)
    place = find_place(document, template)
    on_template = fill_placeholders(document, values, template)
    body = Body(document, place, folder_hider(result))
    write_title(body, {name: text for name, text in values.items() if name not in on_template})
    write_sections(body, result, values["author"])
    write_annex(body, result)
    body.finish()
    add_page_numbers(document, place.section, body.styles["page number"], values["reference"])
    _set_properties(document, values, result)
    with staged(path.parent) as new:
        document.save(str(new / path.name))
    return path


def _check_path(path: Path, template: Path | None, result: Result) -> None:
    if path.is_dir():
        raise InputError(
            f"{path} is a folder. Name the report's file, as in {path / 'report.docx'}."
        )
    if path.suffix.lower() != ".docx":
        raise InputError(f"The report is a Word document, so its name must end in .docx: {path}.")
    check_folder(path.parent)
    kept = {Path(each): "an input of the study" for each in result.inputs}
    if template:
        kept[template] = "the template"
    for other, what in kept.items():
        # This form of `exists` also answers for a folder of the author's that we may not enter.
        if path.exists() and os.path.exists(other) and path.samefile(other):  # noqa: PTH110
            raise InputError(f"{path} is {what}, and would be overwritten. Choose another name.")


def _set_properties(document: Document, values: dict[str, str], result: Result) -> None:
    """The template's own author and dates are not the report's."""
    properties = document.core_properties
    texts = {
        "title": values["title"],
        "author": values["author"],
        "last_modified_by": values["author"],
        "identifier": values["reference"],
        "subject": values["verdict"],
        "comments": f"Calculated with geokit {result.version}, by the method {result.method}.",
    }
    for name, text in texts.items():
        setattr(properties, name, for_xml(text)[:_LONGEST_PROPERTY])
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)
    properties.revision = 1
