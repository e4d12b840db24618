"""The solvers that CasADi loads from its own folder when they are first used."""

import ctypes
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import casadi as ca


@cache
def preload(kind: str, name: str) -> None:
    """Help CasADi to find a plugin, such as ("nlpsol", "ipopt").

    On Windows it cannot load one from a folder whose path holds an accent, unless it is already loaded.
    """
    if sys.platform == "win32":
        with suppress(OSError):
            ctypes.CDLL(str(Path(ca.__file__).with_name(f"libcasadi_{kind}_{name}.dll")))
