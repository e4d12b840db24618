"""Latent force models by optimal state estimation, and their application to the thyroid axis.

The names here are the public interface; the modules behind them are private. Each is imported on first use,
so that the command line starts at once.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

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
    "models.hpt": ["hpt_model"],
    "records.record": ["DailyDose", "Dose", "Record"],
    "reading": ["ReadOptions", "read"],
    "clinical.settings": ["AnalysisSettings"],
    "clinical.analysis": ["Analysis", "analyse"],
    "clinical.cohort": ["analyse_cohort"],
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
