"""What the report says, from its title to the place to sign."""

import re

from geokit.export import style
from geokit.export.report.body import Body, Column
from geokit.export.report.figures import write_figures, write_paths
from geokit.export.report.tables import EDITIONS, write_results, write_station_lists
from geokit.export.wording import findings_of
from geokit.result import Result
from geokit.result.notices import as_notice, limits_of, with_code

# What `read_result` found wrong with the folder. Whoever signs must see it, whatever its kind.
FOLDER_CODES = ("result-incomplete", "result-files-changed", "result-layers-from-web-map")
_METHOD_SETTINGS = ("Method", "Propagation")
_RECOMMENDATION = re.compile(r"\b((?:BO|BS|BT|F|M|P|RA|RS|S|SA|SF|SM)\.\d{3,4})(-\d{1,2}\b)?")
_SIGNATURE_PT = 36


def headline_of(result: Result) -> str:
    return result.conclusion.headline if result.conclusion else "No verdict recorded"


def write_title(body: Body, values: dict[str, str]) -> None:
    """`values` has only what the template does not show. A blank is left to be filled in."""
    if "title" in values:
        body.paragraph(values["title"], "title")
    names = [name for name in ("reference", "author", "date") if name in values]
    body.pairs({name.capitalize(): values[name] for name in names}, share=0.16)


def write_sections(body: Body, result: Result, author: str) -> None:
    limits = _write_conclusion(body, result)
    _write_inputs(body, result)
    _write_method(body, result)
    write_figures(body, result)
    write_results(body, result)
    write_paths(body, result)
    _write_assumptions(body, result, has_limits=limits)
    body.heading("Signatures")
    blank = ["", ""]
    columns = [
        Column("Role", ["Prepared by", "Approved by"], 2),
        Column("Name", [author, ""], 4),
        Column("Date", blank, 2),
        Column("Signature", blank, 4),
    ]
    body.table(columns, row_pt=_SIGNATURE_PT)


def _write_conclusion(body: Body, result: Result) -> bool:
    """Returns whether anything limits the result."""
    conclusion = result.conclusion
    body.heading("Conclusion")
    body.verdict(headline_of(result), style.VERDICTS[conclusion.verdict] if conclusion else None)
    if conclusion:
        body.paragraph(findings_of(result))
        for label, text in ("Criterion", conclusion.criterion), ("Next step", conclusion.next_step):
            if text:
                body.paragraph(text, label=label)
    else:
        body.paragraph(
            "This result was stored without a verdict, a criterion or a next step. Its findings "
            "are quoted as they were recorded."
        )
        body.paragraph(result.answer, label="Findings")
    warnings = list(map(as_notice, result.warnings))
    of_folder = with_code(warnings, *FOLDER_CODES)
    limits = limits_of(each for each in warnings if each not in of_folder)
    if limits:
        body.heading("Limits of this result", 2)
        body.bullets(limits)
    if of_folder:
        body.heading("Missing or changed files", 2)
        body.bullets(each.sentence for each in of_folder)
    return bool(limits)


def _write_inputs(body: Body, result: Result) -> None:
    body.heading("Inputs")
    settings = {key: text for key, text in result.settings.items() if key not in _METHOD_SETTINGS}
    study = "gives the full study, and " if result.study else ""
    lead = body.paragraph(f"The annex {study}identifies any input files.")
    lead.paragraph_format.keep_with_next = bool(settings)
    body.pairs(settings, "Main inputs")
    write_station_lists(body, result)


def _write_method(body: Body, result: Result) -> None:
    body.heading("Method and editions")
    rows = {"Software": f"geokit {result.version}, method {result.method}"}
    rows |= {key: result.settings[key] for key in _METHOD_SETTINGS if key in result.settings}
    for key, label in EDITIONS.items():
        edition = str(result.results.get(key) or "")
        if not any(edition in text for text in rows.values()):
            rows[label] = edition
    if cited := _recommendations(result, [*rows.values()]):
        rows["ITU-R Recommendations cited"] = ", ".join(cited)
    body.pairs(rows, "Method and editions")


def _recommendations(result: Result, texts: list[str]) -> list[str]:
    """Each has its edition if the result names one. None is supplied from elsewhere."""
    texts = [*texts, *result.settings.values(), *result.assumptions]
    if result.conclusion:
        texts.append(result.conclusion.criterion)
    found = set(_RECOMMENDATION.findall(" ".join(map(str, texts))))
    dated = {name for name, edition in found if edition}
    return sorted(name + edition for name, edition in found if edition or name not in dated)


def _write_assumptions(body: Body, result: Result, *, has_limits: bool) -> None:
    body.heading("Assumptions and limits")
    limits = "The limits given with the conclusion apply to every figure in this report. "
    rests = "The result rests on these assumptions."
    lead = body.paragraph(
        (limits if has_limits else "")
        + (rests if result.assumptions else "The result records no assumptions.")
    )
    lead.paragraph_format.keep_with_next = bool(result.assumptions)
    bullets = body.bullets(as_notice(each).sentence for each in result.assumptions)
    # Nobody should sign a page that has nothing else on it.
    [lead, *bullets][-1].paragraph_format.keep_with_next = True
