"""The automatic choices behind the fit of TRH, which make tuning unnecessary.

Where the user gives no kernel, the fit of secretion lends its kernel, its half-life and its noise, so that
the two curves tell one story and nothing is learned twice. Whatever the user does give is kept.
"""

from dataclasses import replace

import numpy as np

from lfm_core.clinical.fit.axis_model import AxisModel
from lfm_core.clinical.fit.secretion import LEVEL, Secretion
from lfm_core.clinical.fit.settings import AnalysisSettings, assay_noise, grid_step
from lfm_core.estimation.settings import Settings
from lfm_core.kernels import Kernel, Sum
from lfm_core.kernels.families import summands
from lfm_core.records.hormones import DRUG_HORMONES, HORMONES
from lfm_core.records.record import Record
from lfm_core.unknown import Unknown

# TRH swings this much further than secretion, since the pituitary damps it. The model's own damping is 2.
TRH_SWING = 1.75
# Below this relative noise, as in group means, the wiggles that remain are the model's error and not TRH.
LEAST_NOISE = 0.02
# Noise is taken to be at most this multiple of the assay's, so that it cannot explain everything away.
NOISE_CEILING = 3.0
# The standard deviation of the log of a noise level that is learned.
NOISE_SPREAD = 0.3
# The longest half-life that TRH's fit takes over, in hours. A fast fall of TSH proves a short half-life, but
# smooth TSH may come from small pulses as well as from slow clearance, as in a mean of many people.
LONGEST_HALF_LIFE_H = 70 / 60
# MHE's horizon in samples. It is longer than usual, since the days on either side inform the daily rhythm.
HORIZON = 120


def informed_by_secretion(
    settings: AnalysisSettings, record: Record, secretion: Secretion, axis: AxisModel
) -> AnalysisSettings:
    """Give settings without a kernel the one of secretion, and the half-life and noise that go with it."""
    given = settings.estimation
    noise = {hormone: _scatter(record, hormone) for hormone in record.measured if hormone != "tsh"}
    noise["tsh"] = secretion.noise
    half_life_h = min(secretion.half_life_h, LONGEST_HALF_LIFE_H)
    clearance = axis.clearance(half_life_h) if settings.personalise else {}
    informed = replace(
        given,
        kernel=_trh_kernel(secretion.kernel),
        measurement_noise={**noise, **given.measurement_noise},
        parameters={**clearance, **given.parameters},
    )
    return replace(settings, estimation=informed)


def with_remaining_choices(given: Settings, record: Record) -> Settings:
    """Fill in the horizon and the grid step, and have any noise level that is still open learned."""
    noise: dict[str, float | Unknown] = {hormone: assay_noise(record, hormone) for hormone in HORMONES}
    for hormone in record.measured:
        usual = assay_noise(record, hormone)
        noise[hormone] = Unknown(usual, NOISE_SPREAD, lower=LEAST_NOISE, upper=NOISE_CEILING * usual)
    return replace(
        given,
        measurement_noise={**noise, **given.measurement_noise},
        horizon=given.horizon or HORIZON,
        step=given.step or grid_step(record),
    )


def _trh_kernel(of_secretion: Kernel) -> Kernel:
    """The same terms, with every swing larger."""
    swings = [term for term in summands(of_secretion) if term != LEVEL]
    larger = [replace(term, amplitude=TRH_SWING * term.amplitude) for term in swings]  # type: ignore
    return Sum((*larger, LEVEL))


def _scatter(record: Record, hormone: str) -> float:
    """The relative noise of FT4 or FT3: its scatter about its mean, weighed against the assay's usual noise.

    TRH hardly moves either hormone, so it must not be bent to explain them. A tablet does move them, and
    their scatter then says nothing about the noise.
    """
    usual = assay_noise(record, hormone)
    logs = np.log(record.values[hormone][record.exact(hormone)])
    drugs = {dose.drug for dose in record.doses} | {daily.drug for daily in record.daily_doses}
    if any(DRUG_HORMONES[drug] == hormone for drug in drugs) or len(logs) < 2:
        return usual
    seen = max(float(np.std(logs, ddof=1)), LEAST_NOISE)
    # The log of a standard deviation from n + 1 values has a variance of 1 / 2n.
    weight = NOISE_SPREAD**2 / (NOISE_SPREAD**2 + 1 / (2 * (len(logs) - 1)))
    return min(usual * (seen / usual) ** weight, NOISE_CEILING * usual)
