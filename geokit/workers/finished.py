"""The finished pieces of a long run, kept on disk so that it can resume."""

import contextlib
import hashlib
import pickle
import tempfile
import zipfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeAlias

from geokit.errors import InputError
from geokit.workers.scratch import keep_either

if TYPE_CHECKING:  # The command's help imports this module, and must not wait for NumPy.
    import numpy as np

Arrays: TypeAlias = dict[str, "np.ndarray[Any, Any]"]
_SUFFIX = ".piece"


@cache
def code_digest() -> str:
    """Tells any two states of geokit's source apart, as a version number cannot."""
    package, digest = Path(__file__).parent.parent, hashlib.sha256()
    for path in sorted(package.rglob("*.py"), key=lambda path: path.parts):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


class Finished:
    """The store of finished pieces of work.

    A piece's name is the digest of all its inputs and of the code, so none is ever stale.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def key(self, piece: object) -> str:
        digest = hashlib.sha256(code_digest().encode())
        pickler = pickle.Pickler(SimpleNamespace(write=digest.update), 4)
        pickler.fast = True  # Otherwise the bytes depend on which equal objects are identical.
        pickler.dump(piece)
        return digest.hexdigest()

    def read(self, key: str) -> Arrays | None:
        """None if the piece is missing or damaged. Only numbers are read, and never code."""
        import numpy as np

        try:
            with (self.folder / (key + _SUFFIX)).open("rb") as file, np.load(file) as arrays:
                return dict(arrays)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def write(self, key: str, outcome: Arrays) -> None:
        import numpy as np

        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(suffix=_SUFFIX, dir=self.folder, delete=False) as file:
                np.savez(file, **outcome)  # type: ignore[arg-type]
            keep_either(Path(file.name), self.folder / (key + _SUFFIX))
        except OSError as error:
            raise InputError(
                f"Finished pieces cannot be kept in {self.folder}: {error.strerror}. Free some "
                "space, or run with --no-resume."
            ) from None

    def clear(self) -> None:
        """Remove the pieces, and nothing else."""
        with contextlib.suppress(OSError):
            for path in self.folder.glob("*" + _SUFFIX):
                path.unlink(missing_ok=True)
            self.folder.rmdir()
