"""Every figure in the manual: `python -m benchmarks`, or name the parts to run."""

import argparse
import os
import platform
from collections.abc import Callable, Iterable
from importlib.metadata import version

from benchmarks import (
    accuracy,
    clinic,
    comparing,
    findings,
    gallery,
    paper,
    physiology,
    planning,
    reading,
    scaling,
    slider,
    speed,
)

PARTS: dict[str, Callable[[], Iterable[str]]] = {
    "populations": physiology.populations,
    "rhythm": physiology.rhythm,
    "levels": physiology.levels,
    "patients": accuracy.patients,
    "variants": accuracy.variants,
    "real": accuracy.real_data,
    "week": accuracy.mhe_week,
    "pulses": findings.pulses,
    "pulse-groups": findings.pulse_groups,
    "surges": findings.surges,
    "histories": clinic.histories,
    "groups": comparing.groups,
    "advice": planning.stability,
    "stand-in": planning.stand_in,
    "gallery": gallery.gallery,
    "demos": paper.demos,
    "readings": paper.readings,
    "paper-hpt": paper.hpt_readings,
    "mhe": speed.transcription_mhe,
    "smoothing": speed.smoothing,
    "refit": speed.refit,
    "slider": slider.slider,
    "length": scaling.record_length,
    "samples": scaling.sample_count,
    "online": scaling.online,
    "cohort": scaling.cohort,
    "many": scaling.patients,
    "survey": scaling.survey,
    "cohort-page": scaling.cohort_page,
    "reading": reading.large_files,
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
