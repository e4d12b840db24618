"""The conditions under which all numerical work runs."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from lfm_core.errors import EstimationError

# All the ways in which numerical work can fail. Catch them around a step that the result can do without.
FAILURES = (EstimationError, ArithmeticError, np.linalg.LinAlgError)


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


class _OneBlasThread:
    """Limits BLAS to one thread while any estimate runs.

    The count is the whole process's, so the first to enter sets it and the last to leave restores it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit = _thread_pools().limit(limits=1, user_api="blas")
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.restore_original_limits()

    def renew_lock(self) -> None:
        """Replace the lock in a forked child, where the thread that may hold it does not exist."""
        self._lock = threading.Lock()


_ONE_BLAS_THREAD = _OneBlasThread()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_ONE_BLAS_THREAD.renew_lock)


@contextmanager
def numerical_work() -> Iterator[None]:
    """Run with one BLAS thread and no floating-point warnings, and report a breakdown as an EstimationError.

    The matrices are tiny. More threads only wait for each other, and on a busy machine cost a factor of four.
    """
    try:
        with _ONE_BLAS_THREAD, np.errstate(all="ignore"):
            yield
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise EstimationError(
            f"The computation broke down: {error}. Check the initial states, or use less extreme settings."
        ) from error
    except (RuntimeError, SystemError) as error:
        # Ctrl-C within CasADi comes out as one of these.
        if isinstance(error.__cause__, KeyboardInterrupt) or str(error).endswith("KeyboardInterrupt"):
            raise KeyboardInterrupt from None
        raise
