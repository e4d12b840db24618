"""How far TRH runs ahead of TSH: the shift at which the two curves correlate best.

It mostly restates the half-life of TSH, which one record does not settle. It is kept for the JSON alone.
"""

import numpy as np

from lfm_core.clinical.findings.uncertain import Uncertain, from_draws
from lfm_core.clinical.fit.profile import Profile, outside, resampled

# Even the slowest clearance delays TSH by less than this.
LONGEST_LEAD_H = 4.0
# A correlation of fewer points says nothing.
FEWEST_PAIRS = 5
# A longer record is thinned to this many points, to bound the work.
MOST_POINTS = 5_000


def lead_over_tsh(profile: Profile) -> Uncertain | None:
    """TRH's lead in hours; None unless the draws agree that TRH is ahead, by a shift within reach."""
    span = float(np.ptp(profile.time_h))
    even = np.linspace(profile.time_h[0], profile.time_h[-1], min(len(profile.time_h), MOST_POINTS))
    step = even[1] - even[0]
    usable = outside(profile.gaps, even)
    reach = int(min(LONGEST_LEAD_H, span / 2) / step)
    trh, tsh = (resampled(profile.draws[name], profile.time_h, even) for name in ("trh", "tsh"))
    shifts = np.arange(-reach, reach + 1)
    pairs = [_pairs(usable, int(shift)) for shift in shifts]
    if reach < 2 or min(len(first) for first, _ in pairs) < FEWEST_PAIRS:
        return None
    scores = np.column_stack([_correlation(trh[:, first], tsh[:, second]) for first, second in pairs])
    leads = (_summits(scores) - reach) * step
    lead = from_draws(float(np.median(leads)), leads)
    if lead.lower <= 0 or lead.estimate >= (reach - 0.5) * step:
        return None
    # Bursts that are shorter than the grid's step reach TSH sooner than the grid can show.
    return lead._replace(lower=max(lead.lower - float(step) / 2, 0.0))


def _pairs(usable: np.ndarray, shift: int) -> tuple[np.ndarray, np.ndarray]:
    """The positions of all pairs of usable points that are `shift` steps apart."""
    first = np.arange(max(-shift, 0), len(usable) - max(shift, 0))
    first = first[usable[first] & usable[first + shift]]
    return first, first + shift


def _correlation(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The correlation of each row of `first` with the same row of `second`."""
    first = first - first.mean(axis=1, keepdims=True)
    second = second - second.mean(axis=1, keepdims=True)
    spread = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    return np.einsum("ij,ij->i", first, second) / np.maximum(spread, 1e-300)


def _summits(scores: np.ndarray) -> np.ndarray:
    """Where each row is highest, between its columns, by a parabola through the best three."""
    best = np.argmax(scores, axis=1).clip(1, scores.shape[1] - 2)
    left, middle, right = (scores[np.arange(len(scores)), best + side] for side in (-1, 0, 1))
    return best + np.clip((right - left) / (2 * np.maximum(2 * middle - left - right, 1e-12)), -1, 1)
