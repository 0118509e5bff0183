"""Reads a report again, as python-docx shows it."""

import zipfile

import docx
from docx.table import Table

import geokit

FAILED = geokit.Conclusion(
    verdict="not-compliant", criterion="I/N of −10 dB (set in the study)", next_step="Refuse it."
)


def make_result(**parts):
    """With nothing to draw, so that it is quick."""
    plain = {"title": "A study", "method": "coordination", "results": {}, "conclusion": FAILED}
    return geokit.Result(**plain | {"answer": "Not compliant. One victim fails."} | parts)


class Report:
    def __init__(self, path):
        self.document = docx.Document(path)
        self.blocks = list(self.document.iter_inner_content())
        self.paragraphs = [each.text for each in self.document.paragraphs]
        self.text = "\n".join(
            "\n".join(map("\t".join, cells(each))) if isinstance(each, Table) else each.text
            for each in self.blocks
        )
        self.body, _, self.annex = self.text.partition("\nAnnex")
        with zipfile.ZipFile(path) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist()}

    def styled(self, name):
        return [each.text for each in self.document.paragraphs if each.style.name == name]

    def table(self, caption):
        """The table under a caption that ends so, and the text that follows it."""
        for before, block, after in zip(
            self.blocks, self.blocks[1:], self.blocks[2:], strict=False
        ):
            if isinstance(block, Table) and before.text.endswith(f". {caption}"):
                return block, after.text
        raise LookupError(caption)

    def columns(self, caption):
        return {head: rest for head, *rest in zip(*cells(self.table(caption)[0]), strict=True)}


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]
