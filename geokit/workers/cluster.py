"""Sends pieces of work to a Dask scheduler, which does all the scheduling."""

import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from geokit.errors import InputError
from geokit.workers.finished import code_digest

CONNECT_S = 15.0


class Cluster:
    """Made by `connect`. `threads` is how many the workers had then."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self.threads: int = sum(client.nthreads().values())

    def share(self, function: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Send a function and all that it holds, once. Returns a way to start it on a piece."""
        import cloudpickle

        # As a task and not as scattered data, so that the scheduler can replace a lost copy.
        shared = self._submit(_load, cloudpickle.dumps(function), code_digest())
        return lambda piece: self._submit(_call, shared, pickle.dumps(piece), code_digest())

    def wait(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise InputError(
                "One piece stopped each worker that tried it. Give the workers more memory, or "
                "make grid.cell_m larger."
            ) from None
        except CancelledError:
            raise InputError("The scheduler was lost. Start it, and run the study again.") from None

    def _submit(self, *task: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*task, pure=False)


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
        except TimeoutError:
            raise InputError(f"The scheduler at {address} has no workers. Start some.") from None
        except ImportError:
            raise InputError("A worker lacks geokit. Install this version on each.") from None
        yield Cluster(client)


def _check_code(digest: str) -> None:
    if digest != code_digest():
        raise InputError("A worker has another version of geokit. Install this one on each.")


def _load(function: bytes, digest: str) -> Any:
    _check_code(digest)
    return pickle.loads(function)


def _call(function: Callable[[Any], Any], piece: bytes, digest: str) -> Any:
    _check_code(digest)  # Workers may join at any time.
    return function(pickle.loads(piece))
