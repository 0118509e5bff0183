"""The example studies that ship with the package."""

import shutil
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from geokit import shipped
from geokit.errors import InputError, suggest

DEFAULT_EXAMPLE = "F.1766"


def list_examples() -> dict[str, str]:
    """Each example's title by name."""
    paths = sorted(shipped.EXAMPLES.glob("*.toml"), key=lambda each: each.stem.lower())
    return {path.stem: _read(path)["title"] for path in paths}


def find_example(name: str) -> Path:
    names = list_examples()
    for known in names:
        if known.lower() == name.lower():
            return shipped.EXAMPLES / f"{known}.toml"
    raise InputError(f'There is no example "{name}". {suggest(name, names)}')


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy an example to `study.toml` in a folder, with its inputs. Nothing is overwritten."""
    study = find_example(name)
    beside = {path.name: path for path in shipped.EXAMPLES.iterdir()}
    copies = {folder / "study.toml": study}
    copies |= {folder / text: beside[text] for text in _texts(_read(study)) if text in beside}
    for target, source in copies.items():
        if target.exists() and (source == study or target.read_bytes() != source.read_bytes()):
            raise InputError(f"{target} already exists. Choose another folder, or move it away.")
    folder.mkdir(parents=True, exist_ok=True)
    for target, source in copies.items():
        shutil.copyfile(source, target)
    return list(copies)


def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)
