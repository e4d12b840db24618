"""Named populations of simulated people, each a drive and a body for the simulator.

Scores are reported on these populations, so their constants are fixed: a change makes a new population.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from zlib import crc32

import numpy as np
from numpy.typing import ArrayLike

from lfm_core.clinical.virtual import bodies, drives, kinetics
from lfm_core.clinical.virtual.bodies import Proportional, Response
from lfm_core.clinical.virtual.drives import Drive, Generators
from lfm_core.clinical.virtual.virtual_patient import START_CLOCK_H, VirtualPatient, simulate
from lfm_core.errors import InputError

HOURLY = tuple(range(25))
EVERY_10_MINUTES = tuple(minute / 60 for minute in range(0, 24 * 60 + 1, 10))
# The largest daily wave is ±80 %, and must stay positive when it is scaled.
STRONGEST_RHYTHM = 1.2
# The range of the daily rhythm's amplitude where disease has blunted it.
BLUNTED = (0.0, 0.15)


@dataclass(frozen=True)
class Population:
    """A kind of person. `has_rhythm` is false where the drive knows no clock."""

    name: str
    title: str
    description: str
    drive: Callable[[Generators, np.ndarray, float], Drive]
    body: bodies.Body
    has_rhythm: bool = True

    def __call__(
        self,
        seed: int,
        sample_times_h: ArrayLike = HOURLY,
        *,
        noise: float = 0.05,
        rhythm: float = 1.0,
        tsh_scale: float = 1.0,
        start_clock_h: float = START_CLOCK_H,
        occasion: int = 0,
    ) -> VirtualPatient:
        """Simulate person number `seed`, whose truth does not depend on when they are sampled.

        `rhythm` scales the daily rhythm, and 0 removes it. `tsh_scale` multiplies TSH, and nothing else.
        Another `occasion` is the same person on another day.
        """
        if not (0 <= rhythm <= STRONGEST_RHYTHM and tsh_scale > 0):
            raise InputError(f"Give a daily rhythm from 0 to {STRONGEST_RHYTHM}, and a positive TSH scale.")
        person = [crc32(self.name.encode()), seed]
        drive_traits, body_traits = np.random.default_rng(person).spawn(2)
        day, assay = np.random.default_rng([*person, 1 + occasion]).spawn(2)

        def drive(clock_h: np.ndarray) -> Drive:
            return self.drive(Generators(drive_traits, day), clock_h, rhythm)

        def body(clock_h: np.ndarray, level: np.ndarray) -> Response:
            response = self.body(body_traits, clock_h, level)
            return replace(response, curves=response.curves | {"tsh": tsh_scale * response.curves["tsh"]})

        return simulate(
            drive,
            body,
            sample_times_h,
            noise=noise,
            start_clock_h=start_clock_h,
            assay=assay,
            patient_id=f"Simulated {seed}",
        )


POPULATIONS = {
    population.name: population
    for population in (
        Population(
            "healthy",
            "Healthy",
            "TSH comes in 14 to 20 pulses a day, rises at night, and has a half-life of 55 to 95 min.",
            drives.pulsatile,
            Proportional(kinetics.usual_pool),
        ),
        Population(
            "central",
            "Central hypothyroidism",
            "FT4 is low, but TSH is not raised. It comes in pulses, clears slowly and barely rises at night.",
            partial(drives.pulsatile, amplitudes=BLUNTED),
            Proportional(kinetics.slow_pool, tsh=1.1, ft4=7.5, ft3=3.2),
        ),
        Population(
            "primary",
            "Severe primary hypothyroidism",
            "FT4 is low and TSH very high. TSH comes in pulses, clears slowly, and barely rises at night.",
            partial(drives.pulsatile, amplitudes=BLUNTED),
            Proportional(kinetics.slow_pool, tsh=60.0, ft4=5.0, ft3=2.5),
        ),
        Population(
            "overactive",
            "Overactive thyroid",
            "FT4 and FT3 are high and TSH is low. TSH comes in pulses, and barely rises at night.",
            partial(drives.pulsatile, amplitudes=BLUNTED),
            Proportional(partial(kinetics.one_pool, half_lives_min=(35, 60)), tsh=0.06, ft4=34.0, ft3=11.0),
        ),
        Population(
            "levothyroxine",
            "On levothyroxine",
            "TSH comes in pulses as in health. A declared morning tablet raises FT4 for some hours.",
            drives.pulsatile,
            bodies.on_levothyroxine,
        ),
        Population(
            "six-state",
            "Smooth: our six-state model",
            "The estimator's own equations, with varied gains and a TSH half-life from 30 to 110 minutes.",
            # This pituitary halves every swing, so it takes a stronger rhythm to give TSH its usual one.
            partial(drives.smooth, amplitudes=(0.5, 0.7)),
            bodies.varied_six_states,
        ),
        Population(
            "proportional",
            "Smooth: a proportional pituitary",
            "Secretion follows a smooth drive in proportion. TSH's half-life is from 30 to 110 minutes.",
            drives.smooth,
            Proportional(kinetics.one_pool),
        ),
        Population(
            "bursts",
            "Secretion in broad bursts",
            "Half of secretion comes in 15 to 20 bursts a day, heavier at night. TSH clears from two pools.",
            drives.bursts,
            Proportional(kinetics.two_pools),
        ),
        Population(
            "liothyronine",
            "Smooth: on liothyronine",
            "A declared morning tablet of both hormones. T3 spreads over three pools, and holds TSH back.",
            drives.smooth,
            bodies.on_liothyronine,
        ),
        Population(
            "pulse-free",
            "Smooth: a daily wave alone",
            "Secretion is a daily cosine. There is no pulse to find.",
            drives.pulse_free,
            Proportional(kinetics.one_pool),
        ),
        Population(
            "wandering",
            "A wandering drive",
            "The drive drifts at random, with a memory of 1 to 3 hours. There is no daily rhythm to find.",
            drives.wandering,
            Proportional(kinetics.one_pool),
            has_rhythm=False,
        ),
        Population(
            "constant",
            "A constant drive",
            "Nothing varies but the assay's noise. There is nothing to find.",
            drives.constant,
            Proportional(kinetics.one_pool),
            has_rhythm=False,
        ),
    )
}
