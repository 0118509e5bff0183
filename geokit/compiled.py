"""The one way in which a function becomes a numba kernel.

numba takes most of a second to become ready. So it is imported when the first kernel is called,
and its compiler is made ready only if that kernel's machine code is not on disk.
"""

import hashlib
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_LOCK = threading.Lock()
# Helpers, with their options, that numba has not yet been told of.
_waiting_helpers: list[tuple[Callable[..., Any], dict[str, Any]]] = []
_waiting_listeners: list[Callable[[], None]] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk.

    numba notices edits to a kernel's own file but not to the helpers that it calls, and would go
    on running old physics after an upgrade. So the cache entry is named for the contents of the
    whole folder, and a kernel may call helpers from its own folder only.
    """
    return cast(Function, _Kernel(function))


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.dispatcher(*arguments, **options)

    def __reduce__(self) -> str:
        """By its name, as a function is."""
        return self._function.__name__

    @property
    def dispatcher(self) -> Any:
        """numba's own object."""
        with _LOCK:
            if self._dispatcher is None:
                self._dispatcher = _make_dispatcher(self._function)
        return self._dispatcher


def _make_dispatcher(function: Any) -> Any:
    import numba

    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename).parent)
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        _prepare_to_compile()
        return numba.njit(**_OPTIONS)(function)
    try:
        _adapt_cache(compiled._cache)
    except (AttributeError, ImportError):  # None of that is public. If it moves, numba still works.
        _prepare_to_compile()
    return compiled


def _adapt_cache(kept: Any) -> None:
    """numba would load all of its compiler, and SciPy's LAPACK, only to read a file."""
    from numba.core.runtime import rtsys

    kept._cache_file, read = _CheckedFiles(kept._cache_file), kept._load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        if (code := read(signature, context)) is None:
            _prepare_to_compile()
            context.refresh()
        return code

    kept.load_overload = load_overload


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
        from numba.core import serialize

        code = serialize.dumps(data)
        with suppress(Exception):  # On a full disk, the next run compiles again.
            self._files.save(key, (hashlib.sha256(code).digest(), code))

    def flush(self) -> None:
        with suppress(OSError):
            self._files.flush()


def _prepare_to_compile() -> None:
    from numba.extending import register_jitable

    _teach_bit_casts()
    while _waiting_listeners:
        _waiting_listeners.pop()()
    while _waiting_helpers:
        function, options = _waiting_helpers.pop()
        register_jitable(error_model="numpy", **options)(function)


def helper(function: Function) -> Function:
    """Let kernels call a function that makes no arrays. Called from Python it runs uncompiled.

    Its arguments are not reference-counted, which would double the time that the sweep takes.
    """
    _waiting_helpers.append((function, {"_nrt": False}))
    return function


def formula(function: Function) -> Function:
    """A `helper` with no loop, compiled into its caller so that the caller's loop can vectorise.

    A product and a sum may be rounded as one, so no search may rely on two results being equal.
    """
    options = {"_nrt": False, "forceinline": True, "fastmath": {"contract"}}
    _waiting_helpers.append((function, options))
    return function


def allocating_helper(function: Function) -> Function:
    """A `helper` that makes arrays of its own."""
    _waiting_helpers.append((function, {}))
    return function


def bits_of(value: float) -> np.uint64:
    return np.float64(value).view(np.uint64)


def float_of(bits: np.uint64) -> float:
    return float(np.uint64(bits).view(np.float64))


@cache
def _teach_bit_casts() -> None:
    """In a kernel, make each the single instruction that it amounts to."""
    import numba
    from numba.extending import lower_builtin, type_callable

    def teach(function: Callable[..., Any], source: Any, target: Any) -> None:
        type_callable(function)(lambda _: lambda value: target)

        @lower_builtin(function, source)
        def _(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

    teach(bits_of, numba.float64, numba.uint64)
    teach(float_of, numba.uint64, numba.float64)


@cache
def _fingerprint(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in [Path(__file__), *sorted(folder.glob("*.py"))])
    return hashlib.sha256(sources).hexdigest()[:12]


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if any kernel has to be compiled, so that the wait can be explained."""
    _waiting_listeners.append(notify)
    try:
        yield
    finally:
        with suppress(ValueError):
            _waiting_listeners.remove(notify)
