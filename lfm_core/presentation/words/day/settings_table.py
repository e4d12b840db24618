"""The settings behind a result, in a few rows."""

import math

from lfm_core.clinical.fit.analysis import Analysis
from lfm_core.presentation.words.parts import Table
from lfm_core.records.hormones import LABELS

METHODS = {
    "fie": "Full information estimation",
    "mhe": "Moving horizon estimation",
    "kalman": "Kalman smoother, without bounds",
}


def settings_table(analysis: Analysis) -> Table | None:
    """The method, the noise that was assumed and the fit that was reached; None without a curve."""
    if analysis.profile is None:
        return None
    settings = analysis.settings
    misfit = analysis.profile.misfit
    noise = {hormone: float(settings.estimation.measurement_noise[hormone]) for hormone in misfit}
    model = "personalised to these levels" if settings.personalise else "generic"
    method = f"{METHODS[settings.estimation.method]}; model {model}"
    if settings.log_trh:
        method += "; log TRH"
    rows = [
        ["Method", method],
        ["Assay noise assumed", _percentages(noise)],
        ["Distance of the samples from the curve", _percentages(dict(misfit))],
    ]
    parameters = {name: float(value) for name, value in settings.estimation.parameters.items()}
    if clearance_per_s := parameters.pop("beta_S", None):
        rows.append(["Half-life of TSH assumed", f"{math.log(2) / clearance_per_s / 60:.0f} min"])
    if parameters:
        rows.append(["Parameters", ", ".join(f"{name} {value:.3g}" for name, value in parameters.items())])
    return Table("Settings and fit", [], rows)


def _percentages(by_hormone: dict[str, float]) -> str:
    return ", ".join(f"{LABELS[hormone]} {100 * share:.1f} %" for hormone, share in by_hormone.items())
