"""A folder in which files are made whole before they take their names."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SCRATCH_SUFFIX = ".part"


def new_scratch(parent: Path) -> Path:
    """Not by `tempfile`: on Windows, a file moved out of its folders stays private to one user."""
    folder = parent / f".{secrets.token_hex(6)}{SCRATCH_SUFFIX}"
    folder.mkdir(parents=True)
    return folder


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """It is removed afterwards, unless Windows refuses, as while a virus scanner reads it."""
    folder = new_scratch(parent)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def keep_either(new: Path, target: Path) -> None:
    """Move a file to a name that says what it holds, so another run's copy there will do too."""
    try:
        new.replace(target)
    except PermissionError:  # Windows will not replace a file that the other run has open.
        if not target.is_file():
            raise
