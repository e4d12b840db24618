"""The figures in docs/gallery.md: how often the default bands hold the truth on standard problems."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.gallery_problems import PROBLEMS, Case
from lfm_core import EstimationError, estimate

# None of these seeds had a part in choosing the defaults.
SEEDS = range(200, 230)


class Score(NamedTuple):
    """`coverage` is by name. `error` is the largest RMSE of a curve, over that curve's root mean square."""

    coverage: dict[str, float]
    error: float
    notices: frozenset[str]
    seconds: float


def score(problem: Callable[[np.random.Generator], Case], seed: int) -> Score:
    """Simulate one run of a problem, estimate it with no settings, and compare the result with the truth."""
    model, measurements, truth = problem(np.random.default_rng(seed))
    began = time.process_time()
    found = estimate(model, measurements)
    seconds = time.process_time() - began
    samples = found.time.searchsorted(measurements.time)
    bands = {**found.forces, **found.states, **found.parameters}
    coverage = {}
    errors = []
    for name, true in truth.items():
        lower, best, upper = (
            curve[samples] for curve in (bands[name].lower, bands[name].estimate, bands[name].upper)
        )
        coverage[name] = float(np.mean((lower <= true) & (true <= upper)))
        errors.append(np.sqrt(np.mean((best - true) ** 2) / np.mean(np.square(true))))
    return Score(coverage, max(errors), frozenset(notice.code for notice in found.notices), seconds)


def gallery() -> Iterator[str]:
    """standard problems on default settings, 30 seeds each"""
    for problem in PROBLEMS:
        scores = []
        for seed in SEEDS:
            try:
                scores.append(score(problem, seed))
            except EstimationError as error:
                yield f"{problem.__name__}, seed {seed}: {error}"
        if scores:
            yield f"{problem.__name__}: {_summary(scores)}"


def _summary(scores: list[Score]) -> str:
    coverage = {name: np.mean([run.coverage[name] for run in scores]) for name in scores[0].coverage}
    by_run = [float(np.mean([*run.coverage.values()])) for run in scores]
    silent = [share for share, run in zip(by_run, scores, strict=True) if not run.notices]
    notices = Counter(code for run in scores for code in run.notices)
    by_name = ", ".join(f"{name} {share:.0%}" for name, share in coverage.items())
    return (
        f"covers {np.mean(by_run):.0%} ({by_name}); "
        f"{len(silent)} runs without a notice cover {np.mean(silent or [np.nan]):.0%}, "
        f"and {sum(share < 0.85 for share in silent)} of them under 85%; "
        f"median error {np.median([run.error for run in scores]):.1%}; notices {dict(notices) or 'none'}; "
        f"median CPU time {np.median([run.seconds for run in scores]):.1f} s"
    )
