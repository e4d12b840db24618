"""Latent force models by optimal state estimation, and their application to the thyroid axis.

The names here are the public interface; the modules behind them are private. Each is imported on first use,
so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

_HOMES = {
    "band": ["Band"],
    "errors": ["EstimationError", "InputError"],
    "unknown": ["Unknown"],
    "kernels": ["Constant", "Matern", "QuasiPeriodic", "SquaredExponential"],
    "estimation.model": ["Force", "Model", "Output", "State"],
    "estimation.measurements": ["Measurements"],
    "estimation.settings": ["Bounds", "Settings"],
    "estimation.result": ["Estimate"],
    "estimation.estimator": ["estimate"],
    "estimation.online": ["OnlineEstimator"],
    "estimation.simulation": ["simulate"],
    "models.hpt": ["hpt_model"],
    "demos": ["ballistic_demo", "transcription_demo"],
    "records.record": ["DailyDose", "Dose", "Record"],
    "reading": ["ReadOptions", "read"],
    "clinical.fit.settings": ["AnalysisSettings"],
    "clinical.fit.six_state.paper_preset": ["paper_settings"],
    "clinical.fit.analysis": ["Analysis", "analyse"],
    "clinical.groups.cohort": ["Cohort", "analyse_cohort"],
    "settings_file": ["settings_from_json", "settings_to_json"],
    "presentation.exports.json_results.document": ["results_json"],
    "presentation.exports.report.document": ["report_html"],
}

if TYPE_CHECKING:
    from lfm_core.band import Band as Band
    from lfm_core.clinical.fit.analysis import Analysis as Analysis, analyse as analyse
    from lfm_core.clinical.fit.settings import (
        AnalysisSettings as AnalysisSettings,
    )
    from lfm_core.clinical.fit.six_state.paper_preset import paper_settings as paper_settings
    from lfm_core.clinical.groups.cohort import Cohort as Cohort, analyse_cohort as analyse_cohort
    from lfm_core.demos import ballistic_demo as ballistic_demo, transcription_demo as transcription_demo
    from lfm_core.errors import EstimationError as EstimationError, InputError as InputError
    from lfm_core.estimation.estimator import estimate as estimate
    from lfm_core.estimation.measurements import Measurements as Measurements
    from lfm_core.estimation.model import Force as Force, Model as Model, Output as Output, State as State
    from lfm_core.estimation.online import OnlineEstimator as OnlineEstimator
    from lfm_core.estimation.result import Estimate as Estimate
    from lfm_core.estimation.settings import Bounds as Bounds, Settings as Settings
    from lfm_core.estimation.simulation import simulate as simulate
    from lfm_core.kernels import (
        Constant as Constant,
        Matern as Matern,
        QuasiPeriodic as QuasiPeriodic,
        SquaredExponential as SquaredExponential,
    )
    from lfm_core.models.hpt import hpt_model as hpt_model
    from lfm_core.presentation.exports.json_results.document import results_json as results_json
    from lfm_core.presentation.exports.report.document import report_html as report_html
    from lfm_core.reading import ReadOptions as ReadOptions, read as read
    from lfm_core.records.record import DailyDose as DailyDose, Dose as Dose, Record as Record
    from lfm_core.settings_file import (
        settings_from_json as settings_from_json,
        settings_to_json as settings_to_json,
    )
    from lfm_core.unknown import Unknown as Unknown
else:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
