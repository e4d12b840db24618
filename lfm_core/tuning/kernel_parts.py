"""Reading and changing the terms of the one force's kernel."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lfm_core.estimation.problem.kernel_states import derivative_names, length_scale_name
from lfm_core.estimation.settings import Settings
from lfm_core.kernels import Kernel, Sum
from lfm_core.kernels.families import Companion, summands
from lfm_core.tuning.subjects import Choices, with_estimation
from lfm_core.unknown import Unknown


def force_of(settings: Settings) -> str:
    assert isinstance(settings.kernel, Mapping)
    return next(iter(settings.kernel))


def terms_of(settings: Settings) -> tuple[Kernel, ...]:
    assert isinstance(settings.kernel, Mapping)
    return summands(settings.kernel[force_of(settings)])


def lone_companion(settings: Settings) -> Companion | None:
    """The kernel, if it has the form that the paper's augmented states need."""
    first, *others = terms_of(settings)
    return first if isinstance(first, Companion) and not others else None


def has_length_scale_state(settings: Settings) -> bool:
    kernel = lone_companion(settings)
    return settings.length_scale_as_state and kernel is not None and isinstance(kernel.length_scale, Unknown)


def kernel_states(settings: Settings) -> list[str]:
    """The names of the kernel's own states, on which the paper puts weights."""
    kernel = lone_companion(settings)
    if kernel is None:
        return []
    states = derivative_names(force_of(settings), kernel)
    if has_length_scale_state(settings):
        return [*states, length_scale_name(force_of(settings))]
    return states


def with_terms(choices: Choices, terms: Sequence[Kernel]) -> Choices:
    """The choices with a kernel of these terms, and without any setting that this kernel cannot take."""
    force = force_of(choices.estimation)
    kernel = terms[0] if len(terms) == 1 else Sum(tuple(terms))
    settings = replace(choices.estimation, kernel={force: kernel})
    changed = with_estimation(
        choices, kernel=settings.kernel, length_scale_as_state=has_length_scale_state(settings)
    )
    return keeping_kernel_weights(changed, kernel_states(settings))


def with_term(choices: Choices, position: int, term: Kernel) -> Choices:
    terms = terms_of(choices.estimation)
    return with_terms(choices, [*terms[:position], term, *terms[position + 1 :]])


def with_hyperparameter(choices: Choices, position: int, name: str, value: float | Unknown) -> Choices:
    term = terms_of(choices.estimation)[position]
    return with_term(choices, position, replace(term, **{name: value}))  # type: ignore[type-var]


def keeping_kernel_weights(choices: Choices, kept: Sequence[str]) -> Choices:
    """The choices with the weights on the kernel's states dropped, except those of the `kept` states."""
    settings = choices.estimation
    force = force_of(settings)

    def pruned(levels: Mapping[str, object]) -> dict[str, object]:
        return {name: level for name, level in levels.items() if name in kept or not name.startswith(force)}

    return with_estimation(
        choices, process_noise=pruned(settings.process_noise), initial_spread=pruned(settings.initial_spread)
    )
