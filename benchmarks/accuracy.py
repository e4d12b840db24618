"""How close TRH comes to the truth on the estimator's own equations, and what it gives on published data."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple

import numpy as np

from lfm_core import AnalysisSettings, Band, Constant, Matern, QuasiPeriodic, Settings, Unknown, analyse
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.virtual.recovery import Recovery, recovery
from lfm_core.clinical.virtual.virtual_patient import VirtualPatient, random_patient
from lfm_core.examples import EXAMPLES
from lfm_core.records.clock import describe_time
from lfm_core.records.record import Record

# None of these seeds had a part in choosing the defaults.
PATIENT_SEEDS = range(7000, 7050)
# A kernel that suits these people, who have no pulses: a daily rhythm, broad swells and a level.
SMOOTH_KERNEL = (
    QuasiPeriodic(period=24.0, length_scale=480.0, amplitude=Unknown(0.4, 0.5), harmonics=2)
    + Matern(1.5, length_scale=Unknown(1.3, 0.45), amplitude=Unknown(0.22, 0.5))
    + Constant(0.3)
)
SMOOTH = AnalysisSettings(estimation=Settings(kernel=SMOOTH_KERNEL))


def patients() -> Iterator[str]:
    """the estimator's own TRH at each instant, on 50 smooth six-state days, hourly, with 5 % noise"""
    population = [random_patient(seed) for seed in PATIENT_SEEDS]
    yield _summary("automatic", [_recovery(patient, AnalysisSettings()) for patient in population])
    yield _summary("a learned kernel without pulses", [_recovery(patient, SMOOTH) for patient in population])
    yield _summary("TSH over its mean (no band)", [_recovery_by_tsh(patient) for patient in population])


def variants() -> Iterator[str]:
    """the same people and the kernel without pulses, with other sampling or noise"""
    for label, interval_h, noise in (("4 h", 4, 0.05), ("20 min", 1 / 3, 0.05), ("2 % noise", 1, 0.02)):
        population = [random_patient(seed, interval_h=interval_h, noise=noise) for seed in PATIENT_SEEDS]
        yield _summary(label, [_recovery(patient, SMOOTH) for patient in population])


def real_data() -> Iterator[str]:
    """the two published examples, as they are shown"""
    for name in ("published-day", "published-trh-test"):
        record = EXAMPLES[name].records()[0]
        profile = _profile(record, AnalysisSettings())
        peaks = [
            f"{curve} {describe_time(record, profile.time_h[band.estimate.argmax()])}"
            for curve, band in profile.shown.items()
        ]
        yield f"{name}: TSH misfit {profile.misfit['tsh']:.1%}; peaks: {', '.join(peaks)}"
    trh = profile.shown["trh"].estimate
    yield f"  TRH after 45 min is {np.interp(0.75, profile.time_h, trh) / trh.max():.0%} of its peak"


def mhe_week() -> Iterator[str]:
    """default MHE against FIE on 10 simulated weeks, relative to mean TRH"""
    differences = []
    for seed in PATIENT_SEEDS[:10]:
        record = random_patient(seed, duration_h=168).record
        whole = _profile(record, AnalysisSettings())
        moving = _profile(record, AnalysisSettings(estimation=Settings(method="mhe")))
        differences.append(whole.curves["trh"].estimate - moving.curves["trh"].estimate)
    typical = np.sqrt(np.mean(np.square(differences)))
    yield f"root mean square {typical:.2%}, largest {np.abs(differences).max():.2%}"


def _recovery(patient: VirtualPatient, settings: AnalysisSettings) -> Recovery:
    profile = _profile(patient.record, settings)
    return recovery(profile.assay_band, patient.true("trh", profile.time_h))


def _recovery_by_tsh(patient: VirtualPatient) -> Recovery:
    """The yardstick: TSH over its mean, taken for TRH."""
    record = patient.record
    relative = record.values["tsh"] / record.values["tsh"].mean()
    return recovery(Band(relative, relative, relative), patient.true("trh", record.time_h))


def _summary(label: str, scores: Sequence[Recovery]) -> str:
    error, correlation, coverage = np.mean([astuple(score) for score in scores], axis=0)
    return f"{label}: correlation {correlation:.3f}, RMSE {error:.3f}, coverage {coverage:.1%}"


def _profile(record: Record, settings: AnalysisSettings) -> Profile:
    analysis = analyse(record, settings)
    assert analysis.profile is not None, analysis.notices
    return analysis.profile
