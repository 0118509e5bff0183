"""Sends pieces of work to a Dask scheduler, which does all the scheduling."""

import io
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from geokit.errors import InputError
from geokit.workers.finished import code_digest

CONNECT_S = 15.0
# Long enough for workers to be restarted.
NO_WORKERS_S = 300.0


class Cluster:
    """A Dask cluster, made by `connect`. `threads` is how many its workers had then."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self.threads: int = max(sum(client.nthreads().values()), 1)

    def share(self, function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Send a function and all that it holds, once. Returns a way to start it on a piece."""
        # As a task and not as scattered data, so that the scheduler can replace a lost copy.
        shared = self._submit(_load, _dump(function), code_digest())
        return lambda piece: self._submit(_call, shared, _dump(piece), code_digest())

    def wait(self, future: Any) -> Any:
        """A piece's outcome. With no workers left, Dask itself would wait for ever."""
        patience_s = CONNECT_S
        with self._plain_failures():
            while True:
                try:
                    return future.result(patience_s)
                except TimeoutError:
                    self._await_a_worker()
                    patience_s *= 2  # Or an outcome that is slow to arrive would never do so.

    def _await_a_worker(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=NO_WORKERS_S)
        except TimeoutError:
            raise InputError(
                f"The cluster has had no workers for {NO_WORKERS_S:g} s. Start some, and run the "
                "study again."
            ) from None

    def _submit(self, *task: Any) -> Any:
        with self._plain_failures(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*task, pure=False)

    @contextmanager
    def _plain_failures(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise InputError(
                "One piece stopped each worker that tried it. Give the workers more memory, or "
                "make grid.cell_m larger."
            ) from None
        except Exception as error:
            # How a lost scheduler shows depends on what the client was doing then.
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise InputError(
                    "The scheduler was lost. Start it, and run the study again."
                ) from None
            raise


@contextmanager
def connect(address: str | None) -> Iterator[Cluster | None]:
    """The cluster at a scheduler's address, if there is an address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f'No Dask scheduler answers at "{address}". Write it like tcp://host:8786, and check '
            "that it is running."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_S)
            client.run(_check_code, code_digest())
            client.run_on_scheduler(_check_code, code_digest())  # It unpickles each task too.
        except TimeoutError:
            raise InputError(f"The scheduler at {address} has no workers. Start some.") from None
        except ImportError:
            raise InputError(
                "A worker or the scheduler lacks geokit. Install this version on each."
            ) from None
        yield Cluster(client)


def _check_code(digest: str) -> None:
    if digest != code_digest():
        raise InputError(
            "A worker or the scheduler has another version of geokit. Install this one on each."
        )


def _dump(value: object) -> bytes:
    """Paths travel as mere names: Linux cannot unpickle one from Windows, nor the other way."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, each: object) -> Any:
            if isinstance(each, Path):
                return PurePosixPath, (each.as_posix(),)
            return super().reducer_override(each)

    Pickler(buffer := io.BytesIO()).dump(value)
    return buffer.getvalue()


def _load(function: bytes, digest: str) -> Any:
    _check_code(digest)
    return pickle.loads(function)


def _call(function: Callable[[Any], Any], piece: bytes, digest: str) -> Any:
    _check_code(digest)  # Workers may join at any time.
    return function(pickle.loads(piece))
