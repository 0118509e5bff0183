"""The one way in which a function becomes a numba kernel."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, serialize

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk.

    numba notices edits to a kernel's own file but not to the helpers that it calls, and would go
    on running old physics after an upgrade. So the cache entry is named for the contents of the
    whole folder, and a kernel may call helpers from its own folder only.
    """
    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename).parent)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return cast(Function, numba.njit(**_OPTIONS)(function))
    # numba has no public way to this. If it moves, its own cache still works.
    with suppress(AttributeError):
        compiled._cache._cache_file = _CheckedFiles(compiled._cache._cache_file)
    return cast(Function, compiled)


class _CheckedFiles:
    """A kernel's files, with a checksum. One that is damaged is compiled and written again."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        try:
            if (entry := self._files.load(key)) is None:
                return None
            digest, code = entry
            if hashlib.sha256(code).digest() == digest:
                return pickle.loads(code)
        except Exception:  # Unpickling damaged bytes can raise anything.
            pass
        self.flush()
        return None

    def save(self, key: Any, data: Any) -> None:
        code = serialize.dumps(data)
        with suppress(Exception):  # On a full disk, the next run compiles again.
            self._files.save(key, (hashlib.sha256(code).digest(), code))

    def flush(self) -> None:
        with suppress(OSError):
            self._files.flush()


def helper(function: Function) -> Function:
    """Let kernels call a function that makes no arrays. Called from Python it runs uncompiled.

    Its arguments are not reference-counted, which would double the time that the sweep takes.
    """
    jitable = numba.extending.register_jitable(error_model="numpy", _nrt=False)
    return cast(Function, jitable(function))


def formula(function: Function) -> Function:
    """A `helper` with no loop, compiled into its caller so that the caller's loop can vectorise.

    A product and a sum may be rounded as one, so no search may rely on two results being equal.
    """
    jitable = numba.extending.register_jitable(
        error_model="numpy", _nrt=False, forceinline=True, fastmath={"contract"}
    )
    return cast(Function, jitable(function))


def bits_of(value: float) -> np.uint64:
    return np.float64(value).view(np.uint64)


def float_of(bits: np.uint64) -> float:
    return float(np.uint64(bits).view(np.float64))


def _reinterpret(function: Callable[..., Any], source: Any, target: Any) -> None:
    """In a kernel, make `function` the single instruction that it amounts to."""
    numba.extending.type_callable(function)(lambda _: lambda value: target)

    @numba.extending.lower_builtin(function, source)
    def _(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))


_reinterpret(bits_of, numba.float64, numba.uint64)
_reinterpret(float_of, numba.uint64, numba.float64)


def allocating_helper(function: Function) -> Function:
    """A `helper` that makes arrays of its own."""
    return cast(Function, numba.extending.register_jitable(error_model="numpy")(function))


@cache
def _fingerprint(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in [Path(__file__), *sorted(folder.glob("*.py"))])
    return hashlib.sha256(sources).hexdigest()[:12]


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if any kernel has to be compiled, so that the wait can be explained."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                notify()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
