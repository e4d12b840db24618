"""Numbers, times, intervals and warnings as the JSON writes them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.records.record import Notice

SIGNIFICANT_DIGITS = 6
TIME_DECIMALS = 6
Document = dict[str, Any]


def rounded(value: float | None) -> float | None:
    """Round a number for the JSON, which has no NaN or infinity. Adding 0.0 turns -0.0 into 0.0."""
    if value is None or not math.isfinite(value):
        return None
    return float(f"{value:.{SIGNIFICANT_DIGITS}g}") + 0.0


def rounded_list(values: Iterable[float]) -> list[float | None]:
    return [rounded(value) for value in values]


def rounded_times(time_h: Any) -> Any:
    return (np.round(time_h, TIME_DECIMALS) + 0.0).tolist()


def interval(value: Uncertain | None) -> Document | None:
    return None if value is None else {part: rounded(number) for part, number in value._asdict().items()}


def warning_document(notice: Notice) -> Document:
    return {"code": notice.code, "message": notice.message, "reason": notice.reason}
