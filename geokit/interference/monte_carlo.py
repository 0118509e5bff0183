"""The Monte Carlo driver: seeded batches, a stopping test and a confidence interval."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.result import Notice
from geokit.workers import Workers

Batch = TypeVar("Batch")

# Fewer samples than this over the level say little about the percentage.
_FEW_SAMPLES = 30


def random_stream(seed: int, *piece: int) -> np.random.Generator:
    """The draws for one piece of work, which depend on nothing but the seed and its numbers."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=piece))


def student_margin(samples: Floats, confidence_percent: float) -> Floats:
    """Half the confidence interval of the mean of independent samples, which are the rows."""
    from scipy.special import stdtrit

    student_t = stdtrit(len(samples) - 1, 0.5 + confidence_percent / 200)
    return np.asarray(student_t * samples.std(axis=0, ddof=1) / math.sqrt(len(samples)))


@dataclass(frozen=True)
class Estimate:
    """An estimated percentage, with its Clopper-Pearson confidence interval."""

    percent: float
    low_percent: float
    high_percent: float
    samples: int


@dataclass(frozen=True)
class Verdict(Estimate):
    """An estimate of how often a level is exceeded, compared with the permitted percentage.

    Attributes:
        student_t: The statistic of F.1766-0, Annex 1, Note 1; NaN if all batches agree exactly.
        decided: Whether the samples tell the estimate from the limit.
        passes: Decided, and under the limit.
    """

    student_t: float
    decided: bool
    passes: bool


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """The size of a simulation. The defaults are F.1766-0's (Annex 1, Note 1), with a cap."""

    batch_samples: int = 1000
    min_batches: int = 5
    max_batches: int = 50
    confidence_percent: float = 95.0

    def estimate(self, counts: ArrayLike) -> Estimate:
        """From how many samples of each batch it happened in."""
        from scipy.special import betaincinv

        over, samples = int(np.sum(counts)), np.size(counts) * self.batch_samples
        tail = (1 - self.confidence_percent / 100) / 2
        low = 100 * betaincinv(over, samples - over + 1, tail) if over else 0.0
        high = 100 * betaincinv(over + 1, samples - over, 1 - tail) if over < samples else 100.0
        return Estimate(100 * over / samples, float(low), float(high), samples)

    def judge(self, exceedances: ArrayLike, limit_percent: float) -> Verdict:
        """The verdict from each batch's count of samples over the level.

        Student's test alone, repeated after each batch, decides wrongly more often than its
        confidence says, and decides at once when every batch is empty. So the binomial interval
        must exclude the limit as well.
        """
        from scipy.special import stdtrit

        counts, tail = np.asarray(exceedances), (1 - self.confidence_percent / 100) / 2
        percent, low, high, samples = astuple(self.estimate(counts))
        error = 100 * counts.std(ddof=1) / self.batch_samples / math.sqrt(len(counts))
        student_t = (percent - limit_percent) / error if error else math.nan
        significant = not error or abs(student_t) > stdtrit(len(counts) - 1, 1 - tail)
        decided = bool(significant and not low <= limit_percent <= high)
        passes = decided and percent < limit_percent
        return Verdict(percent, low, high, samples, float(student_t), decided, passes)

    def require_resolution(self, limit_percent: float) -> None:
        """Refuse a limit so low that no outcome of these samples could pass it."""
        if not (best := self.judge([0] * self.max_batches, limit_percent)).passes:
            batches = math.ceil(100 * _FEW_SAMPLES / limit_percent / self.batch_samples)
            raise InputError(
                f"protection.max_percent is {limit_percent:g}, which {best.samples:,} samples "
                f"cannot resolve. Raise monte_carlo.max_batches to about {batches:,}."
            )

    def resolution_warning(self, verdict: Verdict, limit_percent: float) -> Notice | None:
        """A warning, if a verdict rests on few samples."""
        if verdict.samples * limit_percent / 100 >= _FEW_SAMPLES:
            return None
        return Notice(
            "few-samples",
            f"The simulation has only {verdict.samples:,} samples, which barely resolve a "
            f"criterion of {limit_percent:g} %.",
            "Raise monte_carlo.min_batches.",
        )

    def run(
        self,
        simulate: Callable[[int], Batch],
        settled: Callable[[Sequence[Batch]], bool],
        workers: Workers,
        label: str,
    ) -> list[Batch]:
        """Simulate batches 0, 1, 2 and so on, until they settle the question or hit the cap."""
        batches = []
        for batch in workers.map(simulate, range(self.max_batches), label):
            batches.append(batch)
            if len(batches) >= self.min_batches and settled(batches):
                break
        return batches

    def run_all(
        self, simulate: Callable[[int], Batch], workers: Workers, label: str
    ) -> list[Batch]:
        """Simulate `max_batches`, whatever they show."""
        return list(workers.map(simulate, range(self.max_batches), label))
