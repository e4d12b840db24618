"""Every figure in docs/validation.md: `python -m benchmarks`, or name the parts to run."""

import argparse
import os
import platform
from collections.abc import Callable, Iterable
from importlib.metadata import version

from benchmarks import accuracy, scaling, slider, speed

PARTS: dict[str, Callable[[], Iterable[str]]] = {
    "patients": accuracy.patients,
    "variants": accuracy.variants,
    "real": accuracy.real_data,
    "week": accuracy.mhe_week,
    "demos": accuracy.demos,
    "mhe": speed.transcription_mhe,
    "day": speed.day,
    "slider": slider.slider,
    "length": scaling.record_length,
    "online": scaling.online,
    "cohort": scaling.cohort,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("casadi", "numpy", "scipy", "streamlit"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {libraries}")
    for part in chosen:
        print(f"\n{part}: {PARTS[part].__doc__}")
        for line in PARTS[part]():
            print(f"  {line}", flush=True)
