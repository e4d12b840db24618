"""The answers to a planner's questions, and how each was found."""

from collections.abc import Sequence

import numpy as np

from lfm_core.clinical.fit.resolution import RESOLVING_INTERVAL_H
from lfm_core.clinical.groups.differences import SIGNIFICANCE
from lfm_core.clinical.virtual.planning.draw_intervals import (
    IntervalScore,
    sparsest_within,
    too_close_to_call,
)
from lfm_core.clinical.virtual.planning.draw_times import Proposal
from lfm_core.clinical.virtual.planning.power import FINDINGS, SIZES, STUDIES, Power, at_size, size_needed
from lfm_core.clinical.virtual.scenario import SCORED_WINDOW_H
from lfm_core.presentation.words.wording import share_text
from lfm_core.records.clock import clock_text

STAND_IN = "A quick linear deconvolution of TSH stands in for the full fit."
SCORED_CURVE = f"secretion's {SCORED_WINDOW_H:g}-hour mean"
RATIO = "the night-to-day ratio"


def interval_text(hours: float) -> str:
    return f"{hours * 60:.0f} min" if hours < 1 else f"{hours:g} h"


def sampling_answer(scores: Sequence[IntervalScore], tolerated: float) -> str:
    """The longest interval that is good enough, and what it is good enough for."""
    enough = sparsest_within(scores, tolerated)
    if enough is not None and enough.error is not None:
        every = interval_text(enough.interval_h)
        return f"A draw every {every} recovers {SCORED_CURVE} with an error of {share_text(enough.error)}."
    densest = min(scores, key=lambda score: score.interval_h)
    outcome = "gives no curve" if densest.error is None else f"leaves an error of {100 * densest.error:.1f} %"
    return f"Even a draw every {interval_text(densest.interval_h)} {outcome}."


def sampling_method(scores: Sequence[IntervalScore], tolerated: float) -> str:
    """What the advised interval does not give, and how it was found."""
    sentences = []
    enough = sparsest_within(scores, tolerated)
    if enough is not None and enough.interval_h > RESOLVING_INTERVAL_H:
        sentences.append("That does not show single pulses, which need a draw every 20 min.")
    if close := too_close_to_call(scores, tolerated):
        intervals = " or ".join(interval_text(score.interval_h) for score in close)
        sentences.append(f"A draw every {intervals} is too near the limit to call.")
    if any(score.error is None for score in scores):
        sentences.append("An interval without a point gave no curve.")
    if people := max(len(score.errors) for score in scores):
        sentences.append(f"The same {people:,} simulated people were sampled at each interval. {STAND_IN}")
    return " ".join(sentences)


def draw_times_answer(proposal: Proposal) -> str:
    """Which plan measures the night against the day better, if either does."""
    gain = proposal.gain
    if gain.lower > 0:
        return f"The proposed times beat even spacing: {share_text(gain.estimate)} less error in {RATIO}."
    if gain.upper < 0:
        loss = share_text(-gain.estimate)
        return f"Even spacing wins: the proposed times give {loss} more error in {RATIO}."
    return "Even spacing does as well as the best times that were found."


def clock_times(times_h: np.ndarray, start_clock_h: float) -> str:
    return ", ".join(clock_text(start_clock_h + time_h) for time_h in times_h)


def draw_times_method(proposal: Proposal) -> str:
    return (
        "The error is that of secretion's night-to-day ratio, as a root mean square. Times were sought on "
        f"one set of simulated people, and scored on {len(proposal.even.misses):,} others. {STAND_IN} "
        "Times that suit this ratio may miss a peak at another hour."
    )


def power_answer(power: Power, size: int) -> str:
    share = at_size(power.alone, size)
    often = "over 99 %" if share > 0.99 else share_text(share)
    return f"With {size} people a group, {often} of studies find a difference."


def size_text(powers: np.ndarray) -> str:
    size = size_needed(powers)
    return f"over {SIZES[-1]}" if size is None else str(size)


def ratio_text(ratios: np.ndarray) -> str:
    return f"{ratios.mean():.2f} ± {ratios.std():.2f}"


def power_method(power: Power) -> str:
    return (
        f"{STUDIES:,} studies at each size, drawn from {len(power.controls):,} simulated people a group, and "
        "tested as on the Cohort page: Welch's t test of secretion's night-to-day ratio, at "
        f"p < {SIGNIFICANCE:g}. That page also corrects for about {FINDINGS} findings, which at worst gives "
        f"the dotted line. {STAND_IN} Add people for drop-outs and poor fits, and if yours differ more."
    )
