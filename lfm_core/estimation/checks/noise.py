"""Whether the split of the data into signal and noise can be believed.

A kernel that is learned can take noise for signal, or leave signal to the noise, and residuals show neither.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lfm_core.errors import Notice
from lfm_core.estimation.methods.learning import learn, problem_for, unknowns_of
from lfm_core.estimation.methods.running import ignore
from lfm_core.estimation.model import names
from lfm_core.estimation.problem.chain import Problem, build_chain
from lfm_core.estimation.problem.linearisation import Path, linearise
from lfm_core.estimation.solvers.context import FAILURES
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.source import Source
from lfm_core.unknown import Unknown

# Kinds and levels of noise are compared on this many samples at most, which fix a level to about 2 %.
MOST_SAMPLES = 1_000
# Noise of this share of an output's whole variation may hide a signal.
MUCH_NOISE = 0.3
# A stated noise level is doubted if this multiple of it, or more, gains this much in the log likelihood.
# Chance gives such a gain about once in 4,000 fits.
LEAST_RATIO = 1.5
LEAST_GAIN = 6.0
# With four values for each, a learned level is still uncertain by over a third.
FEWEST_VALUES_PER_UNKNOWN = 4


def evidence(problem: Problem, path: Path) -> float:
    """The log marginal likelihood, linearised along this path."""
    return Posterior(build_chain(problem, linearise(problem.system, problem.grid, path))).log_likelihood


def is_noisy(problem: Problem) -> bool:
    """Whether an output's noise is so large a part of its variation that it may hide a signal."""
    columns = (values[np.isfinite(values)] for values in problem.grid.measured.T)
    variances = zip(columns, problem.statistics.noise_variance, strict=True)
    return any(len(values) > 1 and noise > MUCH_NOISE**2 * values.var() for values, noise in variances)


def noise_notices(source: Source) -> Iterator[Notice]:
    """The notices of too few values to learn from, and of a stated noise level that is too low."""
    asked = source.asked
    if not source.problem.system.model.forces:
        return
    values = np.isfinite(source.problem.grid.first_samples(asked.learning_samples).measured).sum()
    if values < FEWEST_VALUES_PER_UNKNOWN * len(unknowns_of(asked)):
        message = (
            f"{values} values are too few to learn {len(unknowns_of(asked))} numbers of the kernels and "
            "noise from, so the bands rest on guesses. Give the noise level and the kernel, if you know them."
        )
        yield Notice("undetermined", message, None, "few_samples")
    elif unknowns_of(asked) and not asked.correlations:
        yield from _about_stated_noise(source)


def _about_stated_noise(source: Source) -> Iterator[Notice]:
    """Learn the stated noise levels too, and name each that the data would raise."""
    asked = source.asked
    columns = zip(names(source.model.outputs), source.problem.grid.measured.T, strict=False)
    levels = {name: asked.measurement_noise[name] for name, values in columns if np.isfinite(values).any()}
    stated = {name: level for name, level in levels.items() if not isinstance(level, Unknown)}
    if not stated:
        return
    freed = {name: Unknown(2 * level, 2.0, lower=level) for name, level in stated.items()}
    settings = replace(asked, measurement_noise={**asked.measurement_noise, **freed}, solver="auto")
    problem, path = source.basis().first_samples(asked.learning_samples or MOST_SAMPLES)
    try:
        learned, found = learn(problem.system, problem.grid, settings, path, ignore)
        gain = evidence(problem_for(problem.system, problem.grid, learned), found) - evidence(problem, path)
    except FAILURES:
        return
    for name, level in stated.items():
        likely = float(learned.measurement_noise[name])
        if gain > LEAST_GAIN and likely > LEAST_RATIO * level:
            message = (
                f"The noise of {name!r} is set to {level:.3g}, but the data point to {likely:.3g}. The fit "
                "takes the rest for signal, so its curves are too rough. Raise the level, or leave it out."
            )
            yield Notice("poor_fit", message, name, "noise_level")
