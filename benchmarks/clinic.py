"""How often a stable person's change is called real, and how well the personal line's interval holds."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lfm_core import Record, analyse
from lfm_core.clinical.history.tsh_ft4_line import Line
from lfm_core.clinical.result import Findings, with_findings

VISITS = 10
# Each hormone's usual level, and its variation between people, within one, and in the assay.
PEOPLE = {"tsh": (1.6, 0.45, 0.177, 0.05), "ft4": (15.5, 0.1, 0.048, 0.04), "ft3": (4.8, 0.08, 0.05, 0.04)}


@dataclass(frozen=True)
class Population:
    """`unequal` is the spread of people's own variation, on the log scale. `hours` are those of the draws."""

    name: str
    unequal: float = 0.0
    hours: tuple[float, float] = (8.0, 8.0)


POPULATIONS = (
    Population("Published variation, all at 08:00"),
    Population("Each with a variation of their own", unequal=0.35),
    Population("Drawn at any time from 07:00 to 18:00", hours=(7.0, 18.0)),
)


def stable_person(population: Population, random: np.random.Generator) -> Record:
    """Gamma biology, Gaussian assays and rounded results, where the product assumes log-normal ones."""
    clock = random.uniform(*population.hours, VISITS)
    values = {}
    for hormone, (usual, between, within, assay) in PEOPLE.items():
        shape = (within * random.lognormal(-(population.unequal**2), population.unequal)) ** -2
        level = random.lognormal(np.log(usual), between) * random.gamma(shape, 1 / shape, VISITS)
        if hormone == "tsh":
            level *= 1 + 0.4 * np.cos(2 * np.pi * (clock - 2.8) / 24)
        values[hormone] = (level * random.normal(1, assay, VISITS)).round(2 if hormone == "tsh" else 1)
    return Record(24.0 * 120 * np.arange(VISITS) + clock - clock[0], values, start_clock_h=clock[0])


def called_real(population: Population, people: int) -> dict[str, float]:
    """The share of each hormone's changes, and of TSH's where no caution is given."""
    random = np.random.default_rng(12)
    changes = [c for _ in range(people) for c in _findings(stable_person(population, random)).changes[1:]]
    shares = {
        hormone: float(np.mean([bool(c[hormone].beyond_variation) for c in changes])) for hormone in PEOPLE
    }
    plain = [bool(c["tsh"].beyond_variation) for c in changes if not c["tsh"].cautions]
    return shares | {"tsh without a caution": float(np.mean(plain))}


def slopes(people: int) -> Iterator[tuple[float, Line]]:
    """The true slope and the line of each titrated person who gets one. FT4 has assay noise too."""
    random = np.random.default_rng(13)
    for _ in range(people):
        slope = -random.uniform(0.14, 0.42)
        ft4 = random.uniform(9, 22, 8)
        tsh = 1.6 * np.exp(slope * (ft4 - 16)) * random.lognormal(0, 0.18, 8)
        record = Record(24.0 * 120 * np.arange(8), {"tsh": tsh, "ft4": ft4 * random.normal(1, 0.04, 8)})
        if isinstance(line := _findings(record).line, Line):
            yield slope, line


def _findings(record: Record) -> Findings:
    return with_findings(analyse(record)).findings


def histories(people: int = 1000) -> Iterator[str]:
    """Changes called real in stable people with 10 visits each, and the line of titrated people with 8"""
    for population in POPULATIONS:
        shares = called_real(population, people)
        yield f"{population.name}: " + ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
    covered = [line.slope.lower <= slope <= line.slope.upper for slope, line in slopes(people)]
    yield f"A line for {len(covered):,} of {people:,}; its interval holds the slope in {np.mean(covered):.1%}"
