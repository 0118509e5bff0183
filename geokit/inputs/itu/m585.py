"""Recommendation ITU-R M.585-4: what kind of station a maritime mobile service identity names."""

import re

from geokit.inputs.tables.numbers import clean

# The text does not list the maritime identification digits. Those allotted start with 2 to 7.
_MID = r"[2-7]\d\d"
# Annexes 1 to 5. Their finer divisions, such as 00MID2XXX for harbours, are optional and unsafe.
_FORMS = {
    "ship": rf"{_MID}\d{{6}}",
    "ship group": rf"0{_MID}\d{{5}}",
    "coast group": rf"00({_MID}|999)0000",
    "coast": rf"00{_MID}\d{{4}}",
    "aircraft group": rf"111{_MID}000",
    "aircraft": rf"111{_MID}\d{{3}}",
    "aid to navigation": rf"99{_MID}\d{{4}}",
    "ship's craft": rf"98{_MID}\d{{4}}",
}
# The end of a duplex channel that each kind works at, where that is certain.
SIDES = {
    **dict.fromkeys(["ship", "ship group", "ship's craft"], "ship"),
    **dict.fromkeys(["coast", "coast group"], "coast"),
}


def identify(cell: str) -> tuple[str, str] | None:
    """The nine digits, with any leading zeros that a spreadsheet dropped, and the kind."""
    text = clean(cell)
    if re.fullmatch(r"\d{1,3}([,.'’]\d{3}){2}", text):
        text = re.sub(r"\D", "", text)
    digits = re.sub(r"[.,]0+$|[ -](?=\d)(?<=\d.)", "", text).rjust(9, "0")
    kind = next((kind for kind, form in _FORMS.items() if re.fullmatch(form, digits)), None)
    return (digits, kind) if kind else None
