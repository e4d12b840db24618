"""Standard problems, each as a user would state it, with no settings.

The truth is written out a second time and integrated by SciPy, so it owes nothing to the library.
Every number is simulated. The seed draws the noise, and the shape of a force where that is random.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from numpy.random import Generator
from scipy.integrate import solve_ivp
from scipy.signal import lfilter
from scipy.special import expit

from lfm_core import Force, Measurements, Model, Output, State, Unknown


class Case(NamedTuple):
    """`truth` holds each force, state and unknown parameter by name, at the sample times."""

    model: Model
    measurements: Measurements
    truth: Mapping[str, Any]


def batch_reactor(random: Generator) -> Case:
    """2A → B in a gas, seen through its total pressure, from a poor first guess."""
    model = Model(
        states=[State("A", initial=0.1, lower=0), State("B", initial=4.5, lower=0)],
        forces=[],
        outputs=["pressure"],
        dynamics=lambda x, u, force, p: [-0.32 * x["A"] ** 2, 0.16 * x["A"] ** 2],
        observe=lambda x, u, p: [x["A"] + x["B"]],
    )
    time = 0.1 * np.arange(101)
    a, b = _integrate(lambda t, a, b: [-0.32 * a * a, 0.16 * a * a], [3, 1], time)
    return Case(model, Measurements(time, {"pressure": random.normal(a + b, 0.1)}), {"A": a, "B": b})


def reversible_reactor(random: Generator) -> Case:
    """A ⇌ B + C and 2B ⇌ C, seen through the pressure, from a first guess that holds only C."""

    def dynamics(x: dict, u: dict, force: dict, p: dict) -> list[Any]:
        first = 0.5 * x["A"] - 0.05 * x["B"] * x["C"]
        second = 0.2 * x["B"] ** 2 - 0.01 * x["C"]
        return [-first, first - 2 * second, first + second]

    def true_rates(t: float, a: float, b: float, c: float) -> np.ndarray:
        return np.array([[-1, 0], [1, -2], [1, 1]]) @ [0.5 * a - 0.05 * b * c, 0.2 * b * b - 0.01 * c]

    model = Model(
        states=[State("A", lower=0), State("B", lower=0), State("C", initial=4, lower=0)],
        forces=[],
        outputs=["pressure"],
        dynamics=dynamics,
        observe=lambda x, u, p: [32.84 * (x["A"] + x["B"] + x["C"])],
    )
    time = 0.25 * np.arange(121)
    states = _integrate(true_rates, [0.5, 0.05, 0], time)
    pressure = random.normal(32.84 * states.sum(axis=0), 0.25)
    return Case(model, Measurements(time, {"pressure": pressure}), dict(zip("ABC", states, strict=True)))


def stirred_tank(random: Generator) -> Case:
    """An exothermic reaction whose feed concentration drifts, seen through the temperature. Minutes."""

    def dynamics(x: dict, u: dict, force: dict, p: dict) -> list[Any]:
        reaction = 7.2e10 * ca.exp(-8750 / x["T"]) * x["c"]
        return [
            force["feed"] - x["c"] - reaction,
            350 - x["T"] + 209 * reaction + 2.09 * (u["coolant"] - x["T"]),
        ]

    def coolant(t: Any) -> Any:
        return 296 + 2 * np.sin(0.9 * t)

    def true_rates(t: float, c: float, temperature: float) -> list[float]:
        reaction = 7.2e10 * np.exp(-8750 / temperature) * c
        cooling = 2.09 * (temperature - coolant(t))
        return [1 + drift(t) - c - reaction, 350 - temperature + 209 * reaction - cooling]

    model = Model(
        states=[State("c", initial=0.5, lower=0), State("T", initial=325)],
        forces=[Force("feed", mean=1, scale=0.1)],
        outputs=["T"],
        inputs=["coolant"],
        dynamics=dynamics,
        observe=lambda x, u, p: [x["T"]],
    )
    time = 0.2 * np.arange(126)
    drift = _waves(random, 0.06, 0.2, 1.0)
    c, temperature = _integrate(true_rates, [0.9, 320], time)
    measured = Measurements(time, {"T": random.normal(temperature, 0.1)}, inputs={"coolant": coolant})
    return Case(model, measured, {"feed": 1 + drift(time), "c": c, "T": temperature})


def epidemic(random: Generator) -> Case:
    """An SIR epidemic whose contact rate falls in a lockdown and then recovers in part. Days."""

    def dynamics(x: dict, u: dict, force: dict, p: dict) -> list[Any]:
        infections = force["contact"] * x["S"] * x["I"] / 1e6
        return [-infections, infections - x["I"] / 7]

    def contact(t: Any) -> Any:
        return 0.35 - 0.25 * expit((t - 30) / 2) + 0.1 * expit((t - 65) / 4)

    model = Model(
        states=[State("S", initial=1e6, scale=1e3), State("I", initial=10, lower=0)],
        forces=[Force("contact", mean=0.3, log=True)],
        outputs=[Output("ill", log=True)],
        dynamics=dynamics,
        observe=lambda x, u, p: [x["I"]],
    )
    time = np.arange(100.0)
    s, i = _integrate(
        lambda t, s, i: [-contact(t) * s * i / 1e6, (contact(t) * s / 1e6 - 1 / 7) * i], [1e6 - 50, 50], time
    )
    measured = Measurements(time, {"ill": random.lognormal(np.log(i), 0.1)})
    return Case(model, measured, {"contact": contact(time), "S": s, "I": i})


def pendulum(random: Generator) -> Case:
    """A wide swing under an unknown torque, with about twelve samples of the angle a period."""
    model = Model(
        states=["angle", "speed"],
        forces=["torque"],
        outputs=["angle"],
        dynamics=lambda x, u, force, p: [
            x["speed"],
            force["torque"] - 9.81 * ca.sin(x["angle"]) - 0.2 * x["speed"],
        ],
        observe=lambda x, u, p: [x["angle"]],
    )
    time = 0.2 * np.arange(101)
    torque = _waves(random, 1.0, 0.3, 1.5)
    angle, speed = _integrate(lambda t, a, w: [w, torque(t) - 9.81 * np.sin(a) - 0.2 * w], [2, 0], time)
    measured = Measurements(time, {"angle": random.normal(angle, 0.03)})
    return Case(model, measured, {"torque": torque(time), "angle": angle, "speed": speed})


def building(random: Generator) -> Case:
    """Three storeys with a load on the roof, and accelerometers on the first floor and the roof. SI units."""
    mass = 1e4
    stiffness = 4e6
    damping = 8e3

    def accelerations(x: dict, force: dict) -> list[Any]:
        below = {"x0": 0, "v0": 0} | x
        shear = [
            stiffness * (x[f"x{k}"] - below[f"x{k - 1}"]) + damping * (x[f"v{k}"] - below[f"v{k - 1}"])
            for k in (1, 2, 3)
        ]
        return [(above - own) / mass for own, above in zip(shear, [*shear[1:], force["load"]], strict=True)]

    def true_rates(t: Any, *state: Any) -> np.ndarray:
        coupling = np.array([[2, -1, 0], [-1, 2, -1], [0, -1, 1]])
        x, v = np.split(np.array(state), 2)
        pushed = np.multiply.outer([0, 0, 1], load(t))
        return np.concatenate([v, (pushed - coupling @ (stiffness * x + damping * v)) / mass])

    names = ["x1", "x2", "x3", "v1", "v2", "v3"]
    model = Model(
        states=names,
        forces=["load"],
        outputs=["first floor", "roof"],
        dynamics=lambda x, u, force, p: [x["v1"], x["v2"], x["v3"], *accelerations(x, force)],
        observe=lambda x, u, force, p: accelerations(x, force)[::2],
    )
    time = 0.02 * np.arange(300)
    load = _waves(random, 2e3, 3.0, 30.0)
    states = _integrate(true_rates, np.zeros(6), time)
    first, roof = random.normal(true_rates(time, *states)[[3, 5]], 0.01)
    measured = Measurements(time, {"first floor": first, "roof": roof})
    return Case(model, measured, {"load": load(time), **dict(zip(names, states, strict=True))})


def insulin_secretion(random: Generator) -> Case:
    """Secretion after a meal, from 21 samples of C-peptide in two compartments. Minutes and pmol/L."""

    def secretion(t: Any) -> Any:
        return 30 + 130 * (t / 35) ** 2 * np.exp(2 - 2 * t / 35) + 35 * np.exp(-(((t - 130) / 35) ** 2))

    model = Model(
        states=[State("plasma", initial=500), State("tissue", initial=500)],
        forces=[Force("secretion", lower=0)],
        outputs=[Output("C-peptide", log=True)],
        dynamics=lambda x, u, force, p: [
            force["secretion"] - 0.115 * x["plasma"] + 0.051 * x["tissue"],
            0.053 * x["plasma"] - 0.051 * x["tissue"],
        ],
        observe=lambda x, u, p: [x["plasma"]],
    )
    time = np.r_[0:30:5, 30:120:10, 120:241:24].astype(float)
    plasma, tissue = _integrate(
        lambda t, a, b: [secretion(t) - 0.062 * a - 0.053 * a + 0.051 * b, 0.053 * a - 0.051 * b],
        [30 / 0.062, 30 / 0.062 * 0.053 / 0.051],
        time,
    )
    measured = Measurements(time, {"C-peptide": random.lognormal(np.log(plasma), 0.05)})
    return Case(model, measured, {"secretion": secretion(time), "plasma": plasma, "tissue": tissue})


def predator_and_prey(random: Generator) -> Case:
    """Lotka and Volterra's cycle with four unknown rates, from 21 yearly counts."""
    model = Model(
        states=[State("prey", initial=20, lower=0), State("predators", initial=10, lower=0)],
        forces=[],
        outputs=[Output("prey", log=True), Output("predators", log=True)],
        parameters={"a": Unknown(1.0), "b": Unknown(0.05), "c": Unknown(1.0), "d": Unknown(0.05)},
        dynamics=lambda x, u, force, p: [
            (p["a"] - p["b"] * x["predators"]) * x["prey"],
            (p["d"] * x["prey"] - p["c"]) * x["predators"],
        ],
        observe=lambda x, u, p: x,
    )
    time = np.arange(21.0)
    states = _integrate(lambda t, x, y: [0.55 * x - 0.028 * x * y, 0.024 * x * y - 0.8 * y], [33, 6], time)
    counts = dict(zip(("prey", "predators"), random.lognormal(np.log(states), 0.2), strict=True))
    truth = {"prey": states[0], "predators": states[1], "a": 0.55, "b": 0.028, "c": 0.8, "d": 0.024}
    return Case(model, Measurements(time, counts), truth)


def van_der_pol(random: Generator) -> Case:
    """A driven relaxation oscillator, whose jumps are about as brief as the interval between samples."""
    model = Model(
        states=["x", "v"],
        forces=["drive"],
        outputs=["x"],
        dynamics=lambda x, u, force, p: [x["v"], 2 * (1 - x["x"] ** 2) * x["v"] - x["x"] + force["drive"]],
        observe=lambda x, u, p: [x["x"]],
    )
    time = 0.4 * np.arange(101)
    drive = _waves(random, 0.4, 0.1, 0.6)
    x, v = _integrate(lambda t, x, v: [v, 2 * (1 - x * x) * v - x + drive(t)], [2, 0], time)
    return Case(
        model, Measurements(time, {"x": random.normal(x, 0.05)}), {"drive": drive(time), "x": x, "v": v}
    )


def heated_room(random: Generator) -> Case:
    """A heat gain that switches on and off, as no smooth kernel does. Hours, °C and kW."""

    def gain(t: Any) -> Any:
        return 1.5 * ((t % 24 > 8.1) & (t % 24 < 17.1))

    def outside(t: Any) -> Any:
        return 10 - 5 * np.cos(2 * np.pi * (t - 3) / 24)

    model = Model(
        states=[State("room", initial=18)],
        forces=[Force("gain", lower=0)],
        outputs=["room"],
        inputs=["outside"],
        dynamics=lambda x, u, force, p: [(u["outside"] - x["room"]) / 5 + force["gain"] / 0.8],
        observe=lambda x, u, p: [x["room"]],
    )
    time = 0.25 * np.arange(193)
    (room,) = _integrate(lambda t, room: [0.2 * (outside(t) - room) + 1.25 * gain(t)], [15], time)
    measured = Measurements(time, {"room": random.normal(room, 0.1)}, inputs={"outside": outside})
    return Case(model, measured, {"gain": gain(time), "room": room})


def lorenz(random: Generator) -> Case:
    """Lorenz's chaotic convection, with one of its three states measured and no first guess."""
    model = Model(
        states=["x", "y", "z"],
        forces=[],
        outputs=["x"],
        dynamics=lambda x, u, force, p: [
            10 * (x["y"] - x["x"]),
            x["x"] * (28 - x["z"]) - x["y"],
            x["x"] * x["y"] - 8 / 3 * x["z"],
        ],
        observe=lambda x, u, p: [x["x"]],
    )
    time = 0.05 * np.arange(101)
    first = random.normal([-6, -7, 24], 2)
    states = _integrate(
        lambda t, x, y, z: [10 * y - 10 * x, 28 * x - x * z - y, x * y - 8 * z / 3], first, time
    )
    measured = Measurements(time, {"x": random.normal(states[0], 1.0)})
    return Case(model, measured, dict(zip("xyz", states, strict=True)))


def sliding_block(random: Generator) -> Case:
    """A block on a spring with Coulomb friction, shaken by an unknown force. Its position is measured."""
    model = Model(
        states=["position", "speed"],
        forces=["push"],
        outputs=["position"],
        dynamics=lambda x, u, force, p: [
            x["speed"],
            force["push"] - x["position"] - 0.4 * x["speed"] - 0.3 * ca.sign(x["speed"]),
        ],
        observe=lambda x, u, p: [x["position"]],
    )
    # SciPy's integrators stall where the block sticks, so the truth takes small steps with Coulomb's law.
    step = 2e-4
    fine = step * np.arange(75_001)
    push = _waves(random, 1.5, 0.5, 2.0)(fine)
    states = [(1.0, 0.0)]
    for force in push[:-1].tolist():
        position, speed = states[-1]
        free = speed + step * (force - position - 0.4 * speed)
        speed = math.copysign(max(abs(free) - 0.3 * step, 0.0), free)
        states.append((position + step * speed, speed))
    position, speed = np.array(states[::500]).T
    measured = Measurements(fine[::500], {"position": random.normal(position, 0.01)})
    return Case(model, measured, {"push": push[::500], "position": position, "speed": speed})


def wandering_sensor(random: Generator) -> Case:
    """A tank's inflow, seen through a gauge whose errors correlate by 0.75 from one sample to the next."""
    model = Model(
        states=["level"],
        forces=[Force("inflow", mean=1)],
        outputs=["gauge"],
        dynamics=lambda x, u, force, p: [force["inflow"] - 0.4 * x["level"]],
        observe=lambda x, u, p: [x["level"]],
    )
    time = 0.2 * np.arange(250)
    waves = _waves(random, 0.5, 0.1, 0.7)
    (level,) = _integrate(lambda t, level: [1 + waves(t) - 0.4 * level], [2], time)
    errors = _autoregression(random, 0.06, 0.75, len(time))
    return Case(
        model, Measurements(time, {"gauge": level + errors}), {"inflow": 1 + waves(time), "level": level}
    )


def draughty_oven(random: Generator) -> Case:
    """A heater warms an oven's wall, and that its air, which random draughts disturb. Minutes and kelvins."""
    model = Model(
        states=["wall", "air"],
        forces=["heating"],
        outputs=["air"],
        dynamics=lambda x, u, force, p: [force["heating"] - 0.5 * x["wall"], 0.8 * (x["wall"] - x["air"])],
        observe=lambda x, u, p: [x["air"]],
    )
    time = 0.25 * np.arange(200)
    heating = _waves(random, 2.0, 0.1, 0.8)
    wall, air = _integrate(lambda t, wall, air: [heating(t) - wall / 2, 0.8 * (wall - air)], [0, 0], time)
    # White noise of intensity 0.3 on the air's rate adds an Ornstein-Uhlenbeck process to the air.
    air = air + _autoregression(random, 0.3 / np.sqrt(2 * 0.8), np.exp(-0.8 * 0.25), len(time))
    measured = Measurements(time, {"air": random.normal(air, 0.05)})
    return Case(model, measured, {"heating": heating(time), "wall": wall, "air": air})


PROBLEMS = (
    batch_reactor,
    reversible_reactor,
    stirred_tank,
    epidemic,
    pendulum,
    building,
    insulin_secretion,
    predator_and_prey,
    van_der_pol,
    heated_room,
    lorenz,
    sliding_block,
    wandering_sensor,
    draughty_oven,
)


def _integrate(
    rates: Callable[..., Any], first: Sequence[float] | np.ndarray, time: np.ndarray
) -> np.ndarray:
    """The states at these times, with a row for each."""
    span = (time[0], time[-1])
    longest = np.diff(time).min()
    return solve_ivp(
        lambda t, x: rates(t, *x), span, first, "DOP853", time, rtol=1e-9, atol=1e-12, max_step=longest
    ).y


def _waves(random: Generator, size: float, slowest: float, fastest: float) -> Callable[[Any], Any]:
    """Eight sines with random phases and angular frequencies, and this standard deviation."""
    frequencies = random.uniform(slowest, fastest, 8)
    phases = random.uniform(0, 2 * np.pi, 8)
    return lambda t: size / 2 * np.sin(np.multiply.outer(t, frequencies) + phases).sum(axis=-1)


def _autoregression(random: Generator, size: float, correlation: float, count: int) -> np.ndarray:
    """Stationary noise of this standard deviation, in which neighbours have this correlation."""
    shocks = random.normal(0, size, count)
    shocks[1:] *= np.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], shocks)
