"""The paper's settings for the HPT axis. docs/paper.md gives the reason for each reading."""

import numpy as np

from lfm_core.clinical.fit.sampling import fitted_span, within
from lfm_core.clinical.fit.settings import AnalysisSettings, sample_interval
from lfm_core.estimation.settings import Settings
from lfm_core.kernels import Matern
from lfm_core.models.hpt import STATES
from lfm_core.records.hormones import HORMONES
from lfm_core.records.record import Record
from lfm_core.unknown import Unknown

AUGMENTED = (*STATES, "trh", "trh'", "trh length scale")
# The weights of the first state, the disturbances and the misfit, as the paper prints them.
P = 1e-8
Q = (1e2, 1e2, 1e2, 1e2, 1e4, 1e2, 5e-5, 5e-5, 1.0)
R = 10.0
# The paper gives no first guess of the length scale. Its weights leave the amplitude without effect.
KERNEL = Matern(1.5, Unknown(3.0), 0.5)
MEASURED_BY = {"T4": "ft4", "T3p": "ft3"}
# An interval longer than this many usual ones has lost a sample.
MISSED_SAMPLE = 1.5


def paper_settings(record: Record) -> AnalysisSettings:
    """The paper's settings for one record, to pass to `analyse`.

    They are the published weights on the generic model, read as applying to relative states and to hours.

    Args:
        record: The samples. The paper's weights depend on the interval between them.

    Returns:
        Settings without bands, since the paper's weights are not noise levels.
    """
    span = fitted_span(record)
    stretch = record if span is None else within(record, span)
    interval = sample_interval(stretch)
    step = _one_step(stretch, interval)
    weighted = Settings(kernel=KERNEL, length_scale_as_state=True, step=step, bands=False).with_weights(
        sample_interval=interval,
        P=dict.fromkeys(AUGMENTED, P) | _in_place_of_samples(stretch, interval),
        Q=dict(zip(AUGMENTED, Q, strict=True)),
        R=dict.fromkeys(HORMONES, R),
    )
    return AnalysisSettings(estimation=weighted, personalise=False)


def _one_step(stretch: Record, interval: float) -> float:
    """A grid step that puts no node between two successive samples, even if one of them was late.

    The paper solves its problem at the sampling instants.
    """
    intervals = np.diff(stretch.time_h)
    return float(intervals[intervals < MISSED_SAMPLE * interval].max(initial=interval))


def _in_place_of_samples(stretch: Record, interval: float) -> dict[str, float]:
    """P for each hormone that was not measured: the weight that samples at its resting level would have had.

    The paper can leave its first state free because it measures all three. An unmeasured T4 would start at
    zero instead, where the least TRH is needed.
    """
    weight = R * interval * len(stretch.time_h) / 2
    return {state: weight for state, hormone in MEASURED_BY.items() if hormone not in stretch.measured}
