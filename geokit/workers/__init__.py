"""Runs independent pieces of work, on threads or on a cluster, and reports progress."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from geokit.workers.cluster import Cluster
from geokit.workers.finished import Arrays, Finished

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")
# Called with the name of the work, the pieces done and the pieces in all.
Progress: TypeAlias = Callable[[str, int, int], None]


def available_cores() -> int:
    """The cores that this process may use, which can be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Workers:
    """The threads or the cluster that run pieces of work, whose outcomes come back in order.

    A function that is mapped may run on another machine: it must read no file and change nothing.
    In a `dry_run`, inputs are read and checked, but nothing is downloaded.
    """

    threads: int | None = None
    progress: Progress | None = None
    dry_run: bool = False
    cluster: Cluster | None = None
    finished: Finished | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Whatever is sent to a cluster's worker does its own work there, on one thread."""
        return Workers, (1,)

    def map(
        self, function: Callable[[Piece], Outcome], pieces: Sequence[Piece], label: str = ""
    ) -> Iterator[Outcome]:
        """Each piece's outcome. Only a few are computed ahead, which bounds the memory."""
        with self._pool(function) as (submit, ahead):
            yield from self._in_order(map(submit, pieces), ahead, len(pieces), label)

    def resume(
        self, function: Callable[[Piece], Arrays], pieces: Iterable[Piece], count: int, label: str
    ) -> Iterator[Arrays]:
        """As `map`, for `count` pieces that are made as they are needed, and kept when finished.

        A piece must hold all that decides its outcome, since it is known again by its contents.
        """
        finished, keys = self.finished, deque[str | None]()
        with self._pool(function) as (submit, ahead):

            def start(piece: Piece) -> Future[Arrays]:
                key = finished.key((function, piece)) if finished else None
                outcome = finished.read(key) if finished and key else None
                keys.append(key if outcome is None else None)
                return submit(piece) if outcome is None else _done(outcome)

            for outcome in self._in_order(map(start, pieces), ahead, count, label):
                if (key := keys.popleft()) and finished:
                    finished.write(key, outcome)
                yield outcome

    @contextmanager
    def _pool(
        self, function: Callable[[Piece], Outcome]
    ) -> Iterator[tuple[Callable[[Piece], Future[Outcome]], int]]:
        """A way to start a piece, and how many to have started at once."""
        if self.cluster is not None:
            yield self.cluster.share(function), 3 * self.cluster.threads
            return
        threads = self.threads or available_cores()
        if threads == 1:  # A new thread would have to set up its own projections.
            yield lambda piece: _done(function(piece)), 1
            return
        pool = ThreadPoolExecutor(threads)
        try:
            yield lambda piece: pool.submit(function, piece), 3 * threads
        finally:
            pool.shutdown(cancel_futures=True)

    def _in_order(
        self, starting: Iterator[Future[Outcome]], ahead: int, count: int, label: str
    ) -> Iterator[Outcome]:
        pending: deque[Future[Outcome]] = deque()
        for done in range(count):
            pending.extend(islice(starting, ahead - len(pending)))
            future = pending.popleft()
            outcome = future.result() if self.cluster is None else self.cluster.wait(future)
            if label and self.progress:
                self.progress(label, done + 1, count)
            yield outcome


def _done(outcome: Outcome) -> Future[Outcome]:
    future = Future[Outcome]()
    future.set_result(outcome)
    return future
