"""Express coloured noise and rounded jumps as ordinary parts of a model, so that no solver knows of them.

A sensor's coloured noise becomes a force that is added to its output, beside a second, noise-free output.
A jump gets a parameter and an output (see `jumps`). `extended` adds these parts to the user's model and
settings. The result shows none of them, and `as_stated` puts its settings back in the user's terms.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import casadi as ca

from lfm_core.estimation.equations import Equations, Traced, symbols_for
from lfm_core.estimation.jumps import Rounded, distance_name, round_jumps, width_name
from lfm_core.estimation.model import Force, Model, Output, check_names, names
from lfm_core.estimation.problem.defaults import kernels_by_force, with_names
from lfm_core.estimation.settings import Settings
from lfm_core.kernels import Kernel
from lfm_core.unknown import Unknown

# The width of a jump until one is chosen. It is so wide that the jump is gone, and only its mean is left.
UNCHOSEN_WIDTH = 1e12
# The noise level of an added output. Nobody measures it, so the level has no effect.
UNMEASURED = 1.0


def noise_name(output: str) -> str:
    return f"{output} (coloured noise)"


def noise_free_name(output: str) -> str:
    return f"{output} (free of noise)"


def is_added(name: str) -> bool:
    """Whether a force, an output or a parameter is one that this module added."""
    return name.endswith(
        tuple(named("") for named in (noise_name, noise_free_name, width_name, distance_name))
    )


def coloured_outputs(model: Model) -> list[str]:
    """The outputs of an extended model that have coloured noise."""
    outputs = names(model.outputs)
    return [name for name in outputs if noise_free_name(name) in outputs]


def jumps_of(model: Model) -> list[str]:
    """The names of an extended model's jumps."""
    ending = width_name("")
    return [name.removesuffix(ending) for name in model.parameters if name.endswith(ending)]


def extended(model: Model, settings: Settings) -> tuple[Model, Settings]:
    """The model and settings that are solved, from those that the user gave."""
    settings = with_names(model, settings)
    model, settings = _with_rounded_jumps(model.with_parameters(settings.parameters), settings)
    check_names("output", settings.coloured_noise, [n for n in names(model.outputs) if not is_added(n)])
    for output, kernel in settings.coloured_noise.items():
        model, settings = with_coloured_noise(model, settings, output, kernel)
    return model, replace(settings, coloured_noise={})


def as_stated(model: Model, settings: Settings) -> Settings:
    """The complete settings of an extended model, as the user would state them for their own."""
    coloured = coloured_outputs(model)
    jumps = jumps_of(model)
    if not (coloured or jumps):
        return settings
    assert isinstance(settings.kernel, Mapping)
    own_names = {noise_free_name(output): output for output in coloured}
    return replace(
        _with_output_bounds_renamed(settings, own_names),
        kernel=without_added(settings.kernel),
        measurement_noise=without_added(settings.measurement_noise),
        parameters=without_added(settings.parameters),
        coloured_noise={output: settings.kernel[noise_name(output)] for output in coloured},
        jump_widths={jump: float(settings.parameters[width_name(jump)]) for jump in jumps},
    )


def without_added(by_name: Mapping[str, Any]) -> dict[str, Any]:
    """The entries that belong to the user's own model."""
    return {name: value for name, value in by_name.items() if not is_added(name)}


def with_coloured_noise(
    model: Model, settings: Settings, output: str, kernel: Kernel
) -> tuple[Model, Settings]:
    """Add a process with this kernel to an output. The output's bounds move to its noise-free value."""
    own = model.outputs[names(model.outputs).index(output)]
    noisy = Output(output, log=own.log)
    noise = Force(noise_name(output), scale=float(kernel.covariance(0.0)) ** 0.5)
    dynamics, observe, constraints = _functions_with_noise(model._equations, output, own.log)
    with_noise = replace(
        model,
        forces=[*model.forces, noise],
        outputs=[
            *(noisy if item is own else item for item in model.outputs),
            replace(own, name=noise_free_name(output)),
        ],
        dynamics=dynamics,
        observe=observe,
        constraints=constraints,
    )
    settings = replace(settings, kernel=kernels_by_force(model, settings) | {noise.name: kernel})
    levels = {**settings.measurement_noise, noise_free_name(output): UNMEASURED}
    settings = replace(settings, measurement_noise=levels)
    return with_noise, _with_output_bounds_renamed(settings, {output: noise_free_name(output)})


@lru_cache(maxsize=32)
def _functions_with_noise(equations: Equations, output: str, is_log: bool) -> tuple[Traced, Traced, Traced]:
    """The dynamics, outputs and constraints, with one more force that disturbs this output."""
    signature = equations.signature
    x, u, force, p = symbols_for(equations.groups)
    noise = ca.SX.sym("noise")
    outputs = ca.vertsplit(equations.observe(x, u, force, p))
    index = signature.outputs.index(output)
    noise_free = outputs[index]
    outputs[index] = noise_free * ca.exp(noise) if is_log else noise_free + noise
    observe = ca.Function("observe", [x, u, ca.vertcat(force, noise), p], [ca.vertcat(*outputs, noise_free)])
    groups = (
        signature.states,
        signature.inputs,
        (*signature.forces, noise_name(output)),
        signature.parameters,
    )
    return (
        Traced(equations.rate, equations.groups, signature.states),
        Traced(observe, groups, (*signature.outputs, noise_free_name(output))),
        Traced(equations.constraints, equations.groups, equations.constraint_names),
    )


def with_rounded_equations(model: Model, rounded: Rounded) -> Model:
    """The model with these equations in place of its own. The widths of its jumps are yet to be chosen."""
    return replace(
        model,
        outputs=[*model.outputs, *(Output(distance_name(jump)) for jump in rounded.jumps)],
        parameters={**model.parameters, **dict.fromkeys(map(width_name, rounded.jumps), UNCHOSEN_WIDTH)},
        dynamics=rounded.dynamics,
        observe=rounded.observe,
        constraints=rounded.constraints,
    )


def _with_rounded_jumps(model: Model, settings: Settings) -> tuple[Model, Settings]:
    unknown = tuple(name for name, value in model.parameters.items() if isinstance(value, Unknown))
    rounded = round_jumps(model._equations, unknown)
    check_names("jump", settings.jump_widths, rounded.jumps if rounded else ())
    if rounded is None:
        return model, settings
    stated = {width_name(jump): width for jump, width in settings.jump_widths.items()}
    smooth = with_rounded_equations(model, rounded).with_parameters(stated)
    levels = {**settings.measurement_noise, **dict.fromkeys(map(distance_name, rounded.jumps), UNMEASURED)}
    parameters = {**settings.parameters, **stated}
    return smooth, replace(settings, measurement_noise=levels, parameters=parameters, jump_widths={})


def _with_output_bounds_renamed(settings: Settings, new_names: Mapping[str, str]) -> Settings:
    if not settings.bounds.outputs:
        return settings
    renamed = {new_names.get(name, name): interval for name, interval in settings.bounds.outputs.items()}
    return replace(settings, bounds=replace(settings.bounds, outputs=renamed))
