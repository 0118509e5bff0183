"""Lets a study hold Windows paths in double quotes, where TOML takes a backslash as an escape."""

import json
import os
import re
import tomllib
from pathlib import Path

# Comments and the other kinds of string are matched only to be passed over.
_OTHERS = r"#[^\n]*|'''.*?'''|\"\"\"(?:\\.|[^\\])*?\"\"\"|'[^'\n]*'"
_STRING = r'"(?:\\[^\n]|[^"\\\n])*"'
_FOLDER = r'"[^"\n]*[^"\\\n]\\"(?=[ \t]*(?:[,\]}#\n]|$))'
_PATH = re.compile(
    r"^([a-z]:|\.\.?|~)\\|\.(tiff?|hgt|dt\d|asc|vrt|zip|[ct]sv|txt|xls[xm]?|ods|(geo)?json|gpkg"
    r"|shp|km[lz]|msi|pln|ant|az|tle)$",
    re.IGNORECASE,
)


def keep_windows_paths(text: str, folder: Path) -> str:
    """The TOML with the backslashes of its paths doubled. Escapes in other text still work."""

    def correct(found: re.Match[str]) -> str:
        token, typed = found[0], found[0][1:-1]
        if token[0] != '"' or token.startswith('"""') or "\\" not in typed.replace("\\\\", ""):
            return token
        if '"' in typed:
            return token
        # "data\terrain\new.tif" is valid TOML, with a tab and a line break that no path has.
        is_path = not _is_toml(f"key = {token}") or (
            re.search(r"\\[btnfr]", typed.replace("\\\\", ""))
            and (_PATH.search(typed) or os.path.exists(folder / typed.replace("\\", "/")))  # noqa: PTH110
        )
        return json.dumps(typed, ensure_ascii=False) if is_path else token

    if "\\" not in text:
        return text
    corrected = re.sub(f"{_OTHERS}|{_STRING}", correct, text, flags=re.DOTALL)
    if _is_toml(corrected):
        return corrected
    # A folder's last backslash hides the closing quote.
    return re.sub(f"{_OTHERS}|{_FOLDER}|{_STRING}", correct, text, flags=re.DOTALL)


def _is_toml(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True
