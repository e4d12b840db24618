"""The findings that are compared, each as one number for one occasion.

Sizes come from secretion. None comes from TRH, whose size depends on the level of TSH.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np
from scipy.special import gammaincinv

from lfm_core.clinical.findings import doubt_about
from lfm_core.clinical.findings.night import has_only_an_afternoon
from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.fit.settings import ASSAY_NOISE
from lfm_core.clinical.groups.population_cosinor import wave
from lfm_core.clinical.history.changes import variation_limits
from lfm_core.clinical.history.indices import INDICES
from lfm_core.clinical.result import PatientResult
from lfm_core.records.hormones import LABELS

# A 95 % interval reaches this many standard deviations to either side.
DEVIATIONS = 1.96
NO_CLOCK = "no time of day"
NOT_ROUND_THE_CLOCK = "not sampled round the clock"
# Pulses are compared only if the groups' usual assay noise and sampling differ by less than these factors.
# Beyond them, the same secretion gives a count that differs by about one a day.
LIKE_NOISE = 1.2
LIKE_INTERVAL = 1.2
# A number, or else the reason why there is none.
Finding = Uncertain | str


class Scale(Enum):
    """How two values of a quantity are compared."""

    LINEAR = auto()
    # The natural logarithm is compared, so that a difference is a ratio.
    LOG = auto()
    CLOCK = auto()


@dataclass(frozen=True)
class Quantity:
    """A finding that can be compared, and how to `read` it from one result.

    `hormone` is set where the unit is that hormone's, and so follows the display. A quantity that
    `rests_on_pulses` depends on the assay's noise and on the sampling.
    """

    key: str
    label: str
    unit: str
    read: Callable[[PatientResult], Finding]
    scale: Scale = Scale.LINEAR
    hormone: str | None = None
    rests_on_pulses: bool = False


def wave_of(result: PatientResult, name: str) -> np.ndarray | None:
    """The cosine through a hormone's samples, or through secretion, on `hours_on_clock`."""
    if (cosinor := result.findings.day.cosinors.get(name)) is None:
        return None
    crest_h = float(hours_on_clock(result, np.array(cosinor.crest_h.estimate)))
    return wave(cosinor.mesor, cosinor.amplitude.estimate, crest_h)


def hours_on_clock(result: PatientResult, time_h: np.ndarray) -> np.ndarray:
    """Hours since some midnight; without a clock, since the occasion's first sample."""
    record = result.analysis.record
    return time_h - record.time_h[0] if record.start_clock_h is None else time_h + record.start_clock_h


def why_curve_is_unusable(result: PatientResult) -> str | None:
    """The reason why this result has no curve to compare, or None if it has one."""
    if result.analysis.profile is None:
        return "the fit failed" if result.analysis.status == "failed" else "no curve from these samples"
    return "an unreliable fit" if doubt_about(result.analysis) else None


def is_short_protocol(result: PatientResult) -> bool | None:
    """Whether an afternoon stands for the day in the ratio of night to day. None without that ratio."""
    profile = result.analysis.profile
    start_clock_h = result.analysis.record.start_clock_h
    if profile is None or start_clock_h is None or result.findings.day.secretion_night_to_day is None:
        return None
    return has_only_an_afternoon(profile, start_clock_h)


def why_unlike(quantity: Quantity, groups: Iterable[Iterable[PatientResult]]) -> str | None:
    """Why the way in which these groups were measured would by itself make this quantity differ, if it would.

    Fewer pulses are found with a noisier assay, or with fewer samples.
    """
    if not quantity.rests_on_pulses:
        return None
    intervals_min = []
    noises = []
    for results in groups:
        if counted := [result.findings.day.pulses for result in results if result.findings.day.pulses]:
            intervals_min.append(60 * float(np.median([pulses.interval_h for pulses in counted])))
            noises.append(100 * float(np.median([pulses.noise for pulses in counted])))
    if len(noises) < 2:
        return None
    if max(intervals_min) > LIKE_INTERVAL * min(intervals_min):
        return f"the sampling differs (every {min(intervals_min):.0f} and {max(intervals_min):.0f} min)"
    if max(noises) > LIKE_NOISE * min(noises):
        return f"the assay noise differs (about {min(noises):.1f} and {max(noises):.1f} %)"
    return None


def _why_no_timing(result: PatientResult) -> str | None:
    return why_curve_is_unusable(result) or (
        NO_CLOCK if result.analysis.record.start_clock_h is None else None
    )


def _about(value: float, log_deviation: float) -> Uncertain:
    """A value with the interval of a log-normal error."""
    reach = math.exp(DEVIATIONS * log_deviation)
    return Uncertain(value, value / reach, value * reach)


def _varying(hormone: str, level: float) -> Uncertain:
    """A level with the interval of its ordinary variation. Two of them make the reference change value."""
    reach = variation_limits(hormone)[1] ** math.sqrt(0.5)
    return Uncertain(level, level / reach, level * reach)


def _level(hormone: str, result: PatientResult) -> Finding:
    """A hormone's level at the main visit, with the interval of ordinary variation within a person."""
    visit = result.findings.main_visit
    if visit is None or hormone not in visit.levels:
        return "the fit failed" if result.analysis.status == "failed" else "not measured"
    if visit.censoring[hormone]:
        return "beyond the assay's limit"
    return _varying(hormone, visit.levels[hormone])


def _log_tsh(result: PatientResult) -> Finding:
    level = _level("tsh", result)
    return level if isinstance(level, str) else Uncertain(*map(math.log, level))


def _index(name: str, result: PatientResult) -> Finding:
    """An index at the main visit, with the interval that the ordinary variation of its hormones gives it."""
    visit = result.findings.main_visit
    index = INDICES[name]
    if visit is None:
        return "the fit failed" if result.analysis.status == "failed" else "not measured"
    if (value := visit.indices[name]) is None:
        return visit.withheld[name]
    first, second = (_varying(hormone, visit.levels[hormone]) for hormone in index.hormones)
    by_first = sorted(index.formula(end, second.estimate) - value for end in first[1:])
    by_second = sorted(index.formula(first.estimate, end) - value for end in second[1:])
    below, above = map(math.hypot, by_first, by_second)
    return Uncertain(value, value - below, value + above)


def _night_to_day(result: PatientResult) -> Finding:
    ratio = result.findings.day.secretion_night_to_day
    return ratio or _why_no_timing(result) or "too little of the night or the day sampled"


def _surge(result: PatientResult) -> Finding:
    """The nocturnal surge, with the interval of assay noise on two means of three samples."""
    if (surge := result.findings.surge) is None:
        has_clock = result.analysis.record.start_clock_h is not None
        return "no surge can be read from these samples" if has_clock else NO_CLOCK
    ratio = _about(1 + surge.percent / 100, ASSAY_NOISE["tsh"] * math.sqrt(2 / 3))
    return Uncertain(*(100 * (part - 1) for part in ratio))


def _trh_test_fold(result: PatientResult) -> Finding:
    """The fold rise in a TRH test, with the interval of assay noise on two samples."""
    test = result.findings.trh_test
    if test is None or test.fold is None:
        return "no TRH test with a measured basal value"
    return _about(test.fold, ASSAY_NOISE["tsh"] * math.sqrt(2))


def _amplitude(result: PatientResult) -> Finding:
    cosinor = result.findings.day.cosinors.get("secretion")
    return cosinor.amplitude if cosinor else why_curve_is_unusable(result) or NOT_ROUND_THE_CLOCK


def _rhythm_peak(result: PatientResult) -> Finding:
    """The crest of secretion's cosine. A day too noisy to prove a rhythm still counts towards its group's."""
    cosinor = result.findings.day.cosinors.get("secretion")
    if (reason := _why_no_timing(result)) or not cosinor:
        return reason or NOT_ROUND_THE_CLOCK
    return _on_clock(result, cosinor.crest_h)


def _trh_peak(result: PatientResult) -> Finding:
    peak = result.findings.day.trh and result.findings.day.trh.peak
    if (reason := _why_no_timing(result)) or not peak or peak.at_edge:
        return reason or "no clear peak"
    return _on_clock(result, peak.time_h)


def _on_clock(result: PatientResult, time_h: Uncertain) -> Uncertain:
    hours = hours_on_clock(result, np.array(time_h))
    return Uncertain(*(hours - hours[0] // 24 * 24).tolist())


def _pulses_per_day(result: PatientResult) -> Finding:
    """The rate of pulses, with the interval of a Poisson count."""
    if (pulses := result.findings.day.pulses) is None:
        return why_curve_is_unusable(result) or "sampled too coarsely for pulses"
    days = pulses.watched_h / 24
    count = len(pulses.times_h)
    lower = gammaincinv(count, 0.025) if count else 0.0
    upper = gammaincinv(count + 1, 0.975)
    return Uncertain(pulses.per_day, float(lower / days), float(upper / days))


def _pulsatile_share(result: PatientResult) -> Finding:
    if (pulses := result.findings.day.pulses) is None:
        return why_curve_is_unusable(result) or "sampled too coarsely for pulses"
    return pulses.pulsatile_share or "no pulse found"


NIGHT_TO_DAY = Quantity("secretion_night_to_day", "Secretion, night / day", "", _night_to_day)
RHYTHM_PEAK = Quantity("secretion_peak_clock_h", "Rhythm's peak", "", _rhythm_peak, Scale.CLOCK)
QUANTITIES = (
    NIGHT_TO_DAY,
    Quantity("surge_percent", "Nocturnal surge", "%", _surge),
    Quantity("secretion_amplitude", "Daily amplitude", "× mean", _amplitude),
    RHYTHM_PEAK,
    Quantity("pulses_per_day", "Pulses a day", "", _pulses_per_day, rests_on_pulses=True),
    Quantity("pulsatile_share", "Pulsatile share", "", _pulsatile_share, rests_on_pulses=True),
    Quantity("trh_test_fold", "TRH test, fold rise", "", _trh_test_fold),
    Quantity("ln_tsh_level", "TSH", "", _log_tsh, Scale.LOG, "tsh"),
    *(Quantity(f"{h}_level", LABELS[h], "", partial(_level, h), hormone=h) for h in ("ft4", "ft3")),
    *(Quantity(name, index.label, index.unit, partial(_index, name)) for name, index in INDICES.items()),
)
# One person's highest point is often a pulse, so groups are compared on the rhythm's peak alone.
TRH_PEAK = Quantity("trh_peak_clock_h", "TRH peak", "", _trh_peak, Scale.CLOCK)
