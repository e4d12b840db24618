"""Whether the split of the data into signal and noise can be believed.

A kernel that is learned can take noise for signal, or leave signal to the noise, and residuals show neither.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lfm_core.errors import Notice
from lfm_core.estimation.extension import coloured_outputs, with_coloured_noise
from lfm_core.estimation.methods.learning import learn, problem_for, unknowns_of
from lfm_core.estimation.methods.running import ignore
from lfm_core.estimation.model import names
from lfm_core.estimation.problem.chain import Problem, build_chain
from lfm_core.estimation.problem.defaults import VAGUE
from lfm_core.estimation.problem.linearisation import Path, linearise, path_through
from lfm_core.estimation.problem.system import System
from lfm_core.estimation.settings import Settings
from lfm_core.estimation.solvers.context import FAILURES
from lfm_core.estimation.solvers.riccati import Posterior
from lfm_core.estimation.source import Located, Source
from lfm_core.kernels import Matern
from lfm_core.unknown import Unknown

# Kinds and levels of noise are compared on this many samples at most, which fix a level to about 2 %.
MOST_SAMPLES = 1_000
# Noise of this share of an output's whole variation may hide a signal.
MUCH_NOISE = 0.3
# A stated noise level is too low if this multiple of it, or more, gains this much in the log likelihood.
# Chance gives such a gain about once in 4,000 fits.
LEAST_RATIO = 1.5
LEAST_GAIN = 6.0
# With four values for each, a learned level is still uncertain by over a third.
FEWEST_VALUES_PER_UNKNOWN = 4
# Coloured noise changes what the bands mean, so it must make the data 20 times as likely.
COLOURED_GAIN = 3.0
# Noise whose neighbours correlate by 0.3 or more looks like white noise of under this share of its size.
WHITE_SHARE = 0.85
# The first guess of how long coloured noise lasts, in samples. Neighbours then correlate by 0.6.
COLOURED_SAMPLES = 2.0


class Coloured(NamedTuple):
    """A problem with coloured noise added: the settings to learn, the values to begin at, and the start."""

    asked: Settings
    earlier: Settings
    start: Located


def evidence(problem: Problem, path: Path) -> float:
    """The log marginal likelihood, linearised along this path."""
    return Posterior(build_chain(problem, linearise(problem.system, problem.grid, path))).log_likelihood


def is_noisy(problem: Problem) -> bool:
    """Whether an output's noise is so large a part of its variation that it may hide a signal."""
    columns = (values[np.isfinite(values)] for values in problem.grid.measured.T)
    variances = zip(columns, problem.statistics.noise_variance, strict=True)
    return any(len(values) > 1 and noise > MUCH_NOISE**2 * values.var() for values, noise in variances)


def noise_notices(source: Source) -> Iterator[Notice]:
    """The notices of too few values to learn from, and of a stated noise that the data contradict."""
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


def with_colour(source: Source, asked: Settings, learned: Settings, output: str) -> Coloured:
    """Add a Matérn 1/2 noise, which is a first-order autoregression, to an output of a solved problem.

    The first guess of its size is the white noise in `learned`.
    """
    level = float(learned.measurement_noise[output])
    length = COLOURED_SAMPLES * source.problem.grid.sample_interval
    prior = Matern(0.5, Unknown(length, VAGUE), Unknown(level, VAGUE))
    model, asked = with_coloured_noise(source.model, asked, output, prior)
    _, earlier = with_coloured_noise(source.model, learned, output, Matern(0.5, length, level))
    grid = source.problem.grid.with_unmeasured_output(len(source.model.outputs))
    system = System(model, asked.bounds)
    path = path_through(system, np.column_stack([source.path().nodes, np.zeros(len(grid))]))
    return Coloured(asked, earlier, Located(problem_for(system, grid, earlier), path))


def _about_stated_noise(source: Source) -> Iterator[Notice]:
    """Learn the stated noise levels too, and name each that the data would raise, or would colour."""
    asked = source.asked
    columns = zip(names(source.model.outputs), source.problem.grid.measured.T, strict=False)
    levels = {name: asked.measurement_noise[name] for name, values in columns if np.isfinite(values).any()}
    stated = {name: level for name, level in levels.items() if not isinstance(level, Unknown)}
    if not stated:
        return
    priors = {name: Unknown(2 * level, 2.0, lower=level / 100) for name, level in stated.items()}
    freed = replace(asked, measurement_noise={**asked.measurement_noise, **priors})
    try:
        learned, reached = _relearned(source.basis(), freed, None)
        gain = reached - evidence(*source.basis().first_samples(asked.learning_samples or MOST_SAMPLES))
        for name, level in stated.items():
            likely = float(learned.measurement_noise[name])
            if gain > LEAST_GAIN and likely > LEAST_RATIO * level:
                yield _too_low(name, level, likely)
            elif likely < WHITE_SHARE * level and name not in coloured_outputs(source.model):
                # Neighbours differ by less than the stated noise implies, as they do if it is coloured.
                coloured = with_colour(source, freed, learned, name)
                if _relearned(coloured.start, coloured.asked, coloured.earlier)[1] > reached + COLOURED_GAIN:
                    yield _not_white(name, level)
    except FAILURES:
        return


def _relearned(start: Located, asked: Settings, earlier: Settings | None) -> tuple[Settings, float]:
    """What is learned from the first samples under these settings, and the log likelihood that it reaches."""
    problem, path = start.first_samples(asked.learning_samples or MOST_SAMPLES)
    learned, path = learn(problem.system, problem.grid, replace(asked, solver="auto"), path, ignore, earlier)
    return learned, evidence(problem_for(problem.system, problem.grid, learned), path)


def _too_low(output: str, level: float, likely: float) -> Notice:
    message = (
        f"The noise of {output!r} is set to {level:.3g}, but the data point to {likely:.3g}. The fit takes "
        "the rest for signal, so its curves are too rough. Raise the level, or leave it out."
    )
    return Notice("poor_fit", message, output, "noise_level")


def _not_white(output: str, level: float) -> Notice:
    message = (
        f"The noise of {output!r} is set to an independent {level:.3g}, but the data point to coloured "
        "noise, which lasts from one sample to the next. The bands are too narrow. Leave the level out, or "
        "give the output's coloured_noise."
    )
    return Notice("patterned_residuals", message, output, "coloured")
