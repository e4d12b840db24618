"""What was done, in the words of a paper's methods section."""

from importlib.metadata import version

from lfm_core import __version__
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.groups.comparisons import Between
from lfm_core.clinical.groups.quantities import Scale
from lfm_core.clinical.groups.study import Study
from lfm_core.estimation.settings import Settings
from lfm_core.presentation.words.day.settings_table import METHODS
from lfm_core.presentation.words.wording import uncapitalised
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H, clock_text
from lfm_core.records.phrases import counted


def methods_paragraph(cohort: Cohort) -> str:
    """Write the methods of this analysis, naming only what it used."""
    study = cohort.study
    software = f"Data were analysed with HPT Explorer {__version__} (SciPy {version('scipy')})."
    sentences = [software]
    if study.is_simulated:
        sentences.append("The data are simulated.")
    if any(observation.result.analysis.profile for observation in study.observations):
        sentences += _estimation(cohort.settings)
    if cohort.tuned_apart:
        tuned = counted(cohort.tuned_apart, "patient")
        sentences.append(f"For {tuned}, the settings were instead set by hand.")
    if any(subgroup.cosinors for subgroup in study.subgroups):
        sentences.append("Daily rhythms were described by the population-mean cosinor with a period of 24 h.")
    if any(observation.number > 1 for observation in study.observations):
        sentences.append(
            "For one person's change, the intervals of the two occasions were squared and added."
        )
    return " ".join([*sentences, *(_tests(study) if study.tested else [])])


def _estimation(settings: AnalysisSettings) -> list[str]:
    method = METHODS[settings.estimation.method]
    is_automatic = settings.estimation == Settings(method=settings.estimation.method)
    choices = [
        method if settings.estimation.method == "kalman" else uncapitalised(method),
        "model personalised to each record's levels" if settings.personalise else "generic model",
    ]
    if settings.log_trh:
        choices.append("logarithm of TRH")
    choices.append("automatic settings" if is_automatic else "settings as given below")
    return [
        "For each person and occasion, TRH was estimated as the latent force of a six-state model of the "
        f"thyroid axis (Wolff, Lopez, Müller and Beckers; {'; '.join(choices)}).",
        "TSH secretion was estimated from a model of secretion and clearance, averaged over clearance, "
        "smoothness and assay noise. Both are relative to their mean; sizes were taken from secretion. "
        f"Night was {clock_text(NIGHT_START_H)} to {clock_text(NIGHT_END_H)}. "
        "Unreliable fits were left out of findings that rest on a curve.",
    ]


def _tests(study: Study) -> list[str]:
    tested = study.tested
    tests = {"paired t tests" if comparison.paired else "Welch's t tests": None for comparison in tested}
    sentences = [f"With the person as the unit, findings were compared by two-sided {' and '.join(tests)}."]
    keys = {comparison.quantity.key for comparison in tested}
    scales = {comparison.quantity.scale for comparison in tested}
    optional = {
        "TSH levels were log-transformed.": Scale.LOG in scales,
        "The nocturnal surge followed Rose and Nisula (JCEM 68:1086, 1989).": "surge_percent" in keys,
        "Peak times were the acrophases of the mean cosinor of secretion, and were compared on the circle by "
        "the delta method where each side had a rhythm.": Scale.CLOCK in scales,
        "Groups were also compared on each person's change.": any(
            c.contrast.between is Between.CHANGES for c in tested
        ),
    }
    return [
        *sentences,
        *(sentence for sentence, applies in optional.items() if applies),
        f"P values were adjusted by Holm's method for {counted(len(tested), 'comparison')}; "
        "intervals are 95 % and unadjusted.",
    ]
