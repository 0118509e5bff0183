"""Runs independent pieces of work on threads, and reports progress."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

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
    """How work is spread. Outcomes come back in order, so they never depend on `threads`.

    In a `dry_run`, inputs are read and checked, but nothing is downloaded.
    """

    threads: int | None = None
    progress: Progress | None = None
    dry_run: bool = False

    def map(
        self, function: Callable[[Piece], Outcome], pieces: Sequence[Piece], label: str = ""
    ) -> Iterator[Outcome]:
        """Each piece's outcome. Only a few are computed ahead, which bounds the memory."""
        threads = self.threads or available_cores()
        pool = ThreadPoolExecutor(threads)
        pending: deque[Future[Outcome]] = deque()
        try:
            for done in range(len(pieces)):
                for piece in pieces[done + len(pending) : done + 3 * threads]:
                    pending.append(pool.submit(function, piece))
                outcome = pending.popleft().result()
                if label and self.progress:
                    self.progress(label, done + 1, len(pieces))
                yield outcome
        finally:
            pool.shutdown(cancel_futures=True)
