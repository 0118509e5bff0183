"""Splits the text of --sweep, and refuses a list that may have decimal commas."""

import re

from geokit.errors import InputError

# A value runs to the next comma that is outside quotes and brackets.
_VALUE = re.compile(r"""(?:"[^"]*"|(?<!\w)'[^']*'|\[[^\]]*\]|\{[^}]*\}|[^,])*""")
_ONLY_NUMBERS = re.compile(r"[-+\d.,;\s]+")
_ADVICE = "Write decimals with a point, and put only a comma between the values: 1.5,2.5."


def split_sweep(text: str) -> tuple[str, list[str]]:
    """The key, and each value as it was typed."""
    key, equals, listed = (part.strip() for part in text.partition("="))
    if not (key and equals):
        raise InputError(f'--sweep "{text}" must be like table.key=1,2,3: grid.cell_m=100,200.')
    values, start = [], 0
    while start <= len(listed) and (found := _VALUE.match(listed, start)):
        values.append(found[0].strip())
        start = found.end() + 1
    if "" in values:
        raise InputError(f'--sweep "{text}" has an empty value. Put no space after a comma.')
    if _ONLY_NUMBERS.fullmatch(listed):
        _refuse_decimal_commas(text, listed, values)
    return key, values


def _refuse_decimal_commas(text: str, listed: str, values: list[str]) -> None:
    two_separators = re.search(r"\d,\d", listed) and re.search(r"[;\s]", listed)
    if two_separators or ";" in listed or any(re.match(r"[-+]?0\d", each) for each in values):
        raise InputError(f'--sweep "{text}" may have commas within its numbers. {_ADVICE}')
    if all(re.fullmatch(r"[-+]?\d{1,18}", each) for each in values):
        numbers = [int(each) for each in values]
        # 1,4,2,6 is more likely to mean 1.4 and 2.6 than four values in no order.
        if numbers not in (sorted(numbers), sorted(numbers, reverse=True)):
            raise InputError(
                f'--sweep "{text}" has whole numbers that are not in order, so its commas may be '
                f"decimal commas. If they are not, put the values in order. {_ADVICE}"
            )
