"""Stopwatches. Memory is read from /proc, so it needs Linux."""

import gc
import multiprocessing
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits


class Cost(NamedTuple):
    """What some work took. `added_mb` is the peak above what the process held after its imports."""

    seconds: float
    peak_mb: float
    added_mb: float


class Run(NamedTuple):
    """The median CPU time of some work, and its last result."""

    seconds: float
    result: Any


def in_turn(*works: Callable[[], Any], rounds: int) -> list[Run]:
    """Measure the CPU time of each work. They take turns, so that a change in the machine's load hits all."""
    seconds = np.empty((rounds, len(works)))
    results: list[Any] = [None] * len(works)
    # A thread that waits for work would count as time spent.
    with threadpool_limits(1):
        for number in range(rounds):
            for index, work in enumerate(works):
                began = time.process_time()
                results[index] = work()
                seconds[number, index] = time.process_time() - began
    return [Run(*pair) for pair in zip(np.median(seconds, axis=0).tolist(), results, strict=True)]


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    """Give the time on the clock that the work took, and its result."""
    began = time.perf_counter()
    result = work(*arguments, **keywords)
    return time.perf_counter() - began, result


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Cost:
    """Measure the work in a new process, in which nothing has been traced or cached."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_cost, work, *arguments).result()


def memory_mb(field: str = "VmRSS") -> float:
    """Read one of this process's memory figures from Linux. It is NaN on other systems."""
    status = Path("/proc/self/status")
    found = re.search(rf"{field}:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else float("nan")


def _cost(work: Callable[..., Any], *arguments: Any) -> Cost:
    gc.collect()
    before = memory_mb()
    seconds, _ = timed(work, *arguments)
    return Cost(seconds, memory_mb("VmHWM"), memory_mb("VmHWM") - before)
