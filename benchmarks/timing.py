"""Stopwatches. Memory is read from /proc, so it needs Linux."""

import gc
import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple


class Cost(NamedTuple):
    """`added_mb` is the peak above what the process held after its imports."""

    seconds: float
    peak_mb: float
    added_mb: float


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work(*arguments, **keywords)
    return time.perf_counter() - began, result


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Cost:
    """So that nothing was traced or cached before."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_cost, work, *arguments).result()


def memory_mb(field: str = "VmRSS") -> float:
    status = Path("/proc/self/status")
    found = re.search(rf"{field}:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else float("nan")


def _cost(work: Callable[..., Any], *arguments: Any) -> Cost:
    gc.collect()
    before = memory_mb()
    seconds, _ = timed(work, *arguments)
    return Cost(seconds, memory_mb("VmHWM"), memory_mb("VmHWM") - before)
