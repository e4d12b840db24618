"""How a simulated body turns a drive into TSH, FT4 and FT3.

Only `six_states` uses the equations that the estimator fits, and it integrates them with SciPy.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.integrate import odeint

from lfm_core.clinical.virtual import kinetics
from lfm_core.clinical.virtual.kinetics import STEP_H, Clearance, delayed, varied
from lfm_core.models import hpt
from lfm_core.models.hpt_parameters import DEFAULTS
from lfm_core.records.record import DailyDose

TABLET_CLOCK_H = 7.0
FIRST_DAY = slice(round(24 / STEP_H))
# How much the capacities of the thyroid, of deiodination and of the pituitary vary, as SDs of logarithms.
SIX_STATE_SPREADS = {"GT": 0.3, "GD1": 0.2, "GH": 0.4}


@dataclass(frozen=True, eq=False)
class Response:
    """A body's "secretion" and hormones at each step of the drive, and the tablets that it takes."""

    curves: dict[str, np.ndarray]
    daily_doses: tuple[DailyDose, ...] = ()


# A body takes the generator of the person's traits, the hours on the clock, and the drive's level at each.
Body = Callable[[np.random.Generator, np.ndarray, np.ndarray], Response]


@dataclass(frozen=True)
class Proportional:
    """A body whose secretion equals the drive. A small part of FT4 and FT3 follows TSH, hours late.

    `tsh`, `ft4` and `ft3` are the typical levels in mIU/L and pmol/L, about which people vary.
    """

    clearance: Callable[[np.random.Generator], Clearance]
    tsh: float = 1.8
    ft4: float = 15.5
    ft3: float = 4.8

    def __call__(self, person: np.random.Generator, clock_h: np.ndarray, drive: np.ndarray) -> Response:
        relative_tsh = self.clearance(person).level(drive)
        return Response(
            {
                "secretion": drive,
                "tsh": varied(person, self.tsh, 0.35) * relative_tsh,
                "ft4": varied(person, self.ft4, 0.12) * delayed(relative_tsh, 6.0) ** 0.04,
                "ft3": varied(person, self.ft3, 0.12) * delayed(relative_tsh, 2.0) ** 0.1,
            }
        )


def on_levothyroxine(person: np.random.Generator, clock_h: np.ndarray, drive: np.ndarray) -> Response:
    """A body whose FT4 comes from a morning tablet, and rises for some hours after it."""
    curves = Proportional(kinetics.usual_pool, ft4=17.5, ft3=4.2)(person, clock_h, drive).curves
    dose = float(person.choice([75, 100, 125, 150]))
    from_tablet = kinetics.LEVOTHYROXINE.of(person).daily_level(dose, clock_h - TABLET_CLOCK_H)
    ft4 = curves["ft4"][FIRST_DAY].mean() + from_tablet - from_tablet[FIRST_DAY].mean()
    return Response(curves | {"ft4": ft4}, (DailyDose("levothyroxine", dose, TABLET_CLOCK_H),))


def on_liothyronine(person: np.random.Generator, clock_h: np.ndarray, drive: np.ndarray) -> Response:
    """A body that takes both hormones each morning. The peak of T3 holds secretion back for hours."""
    t4_dose = float(person.choice([75, 100, 125, 150]))
    t3_dose = float(person.choice([10, 15, 20, 25]))
    since_dose_h = clock_h - TABLET_CLOCK_H
    from_t4 = kinetics.LEVOTHYROXINE.of(person).daily_level(t4_dose, since_dose_h)
    from_t3 = kinetics.LIOTHYRONINE.of(person).daily_level(t3_dose, since_dose_h)
    ft4 = varied(person, 16.0, 0.2) + from_t4 - from_t4[FIRST_DAY].mean()
    ft3 = varied(person, 3.2, 0.15) + from_t3
    sensed = delayed(ft3 / ft3[FIRST_DAY].mean(), person.uniform(1.5, 4))
    secretion = drive * sensed ** -person.uniform(0.4, 1.0)
    tsh = varied(person, 1.5, 0.5) * kinetics.one_pool(person).level(secretion)
    return Response(
        {"secretion": secretion, "tsh": tsh, "ft4": ft4, "ft3": ft3},
        (
            DailyDose("levothyroxine", t4_dose, TABLET_CLOCK_H),
            DailyDose("liothyronine", t3_dose, TABLET_CLOCK_H),
        ),
    )


def varied_six_states(person: np.random.Generator, clock_h: np.ndarray, drive: np.ndarray) -> Response:
    """The six-state model, with gains and a half-life of TSH that the estimator is not told."""
    parameters = {name: varied(person, DEFAULTS[name], spread) for name, spread in SIX_STATE_SPREADS.items()}
    (half_life_h,) = kinetics.one_pool(person).half_lives_h
    parameters["beta_S"] = float(np.log(2) / (half_life_h * hpt.SECONDS_PER_HOUR))
    return six_states(clock_h, drive, parameters)


def six_states(
    clock_h: np.ndarray, drive: np.ndarray, changes: Mapping[str, float] | None = None
) -> Response:
    """The six-state model's response to TRH, from rest, with any `changes` to its default parameters."""
    parameters = DEFAULTS | dict(changes or {})
    at_rest = hpt.steady_state(parameters)
    no_tablets = dict.fromkeys(hpt.INPUTS, 0.0)
    rest = np.array([at_rest[name] for name in hpt.STATES])

    def per_hour(relative: np.ndarray, now_h: float) -> list[float]:
        states = dict(zip(hpt.STATES, (relative * rest).tolist(), strict=True))
        rates = hpt.rates(states, no_tablets, float(np.interp(now_h, clock_h, drive)), parameters)
        return [rates[name] * hpt.SECONDS_PER_HOUR / at_rest[name] for name in hpt.STATES]

    solved = odeint(per_hour, np.ones(len(rest)), clock_h, rtol=1e-5, atol=1e-7, hmax=0.5)
    states = dict(zip(hpt.STATES, (solved * rest).T, strict=True))
    # TSH inside the pituitary clears within a second, so it is proportional to secretion.
    return Response({"secretion": states["TSHz"]} | hpt.hormones(states, parameters))
