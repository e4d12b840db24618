"""The conditions under which all numerical work runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from lfm_core.errors import EstimationError


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def numerical_work() -> Iterator[None]:
    """One BLAS thread, no floating-point warnings, and a breakdown reported as an EstimationError.

    The matrices are tiny. More threads only wait for each other, and on a busy machine cost a factor of four.
    """
    try:
        with _thread_pools().limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
            yield
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise EstimationError(
            f"The computation broke down: {error}. Check the initial states, or use less extreme settings."
        ) from error
