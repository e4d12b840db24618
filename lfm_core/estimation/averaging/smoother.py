"""The Kalman filter and a simulation smoother for many candidates at once.

The matrices are tiny, so NumPy spends its time on calls and not on arithmetic. Here each call serves every
candidate. The smoother is that of Durbin and Koopman (Biometrika 89:603, 2002): the error that smoothing
leaves of a simulated record is a draw of the error that it leaves of the real one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lfm_core.cached import cached_property


@dataclass(frozen=True, eq=False)
class Chains:
    """One linear-Gaussian chain for each candidate, whose state z is the model's states and the kernels'.

    The model's states at a node are `from_state`·z + `offset` + `disturbance_root`·N(0, I), from z at the
    node before. The kernels' states move by `kernel_transition` and `kernel_root`, which have one entry for
    each distinct step, and `step_kind` says which entry a node takes. Node 0 holds the prior.

    `rows`·z + `row_offset` are the quantities of interest. The last of them are the outputs, which were
    `measured` with `noise_variance` wherever they are `counted`. The axes are (nodes, candidates, …).
    """

    from_state: np.ndarray
    offset: np.ndarray
    disturbance_root: np.ndarray
    step_kind: np.ndarray
    kernel_transition: np.ndarray
    kernel_root: np.ndarray
    rows: np.ndarray
    row_offset: np.ndarray
    measured: np.ndarray
    noise_variance: np.ndarray
    counted: np.ndarray

    @cached_property
    def _transitions(self) -> np.ndarray:
        return _padded(self.kernel_transition, self.from_state.shape[2])

    @cached_property
    def _noises(self) -> np.ndarray:
        return _padded(self.kernel_root @ self.kernel_root.mT, self.from_state.shape[2])

    @cached_property
    def is_disturbed(self) -> np.ndarray:
        """At each node, whether the model's states get noise of their own."""
        return np.asarray(self.disturbance_root.any(axis=(1, 2, 3)))

    def transition(self, node: int) -> np.ndarray:
        """The matrices that carry z from the node before to this one."""
        transition = self._transitions[self.step_kind[node]].copy()
        transition[:, : self.from_state.shape[2]] = self.from_state[node]
        return transition

    def noise(self, node: int) -> np.ndarray:
        """The covariances of the noise that z gains on the way to this node."""
        noise = self._noises[self.step_kind[node]]
        if self.is_disturbed[node]:
            root = self.disturbance_root[node]
            noise = noise.copy()
            noise[:, : root.shape[1], : root.shape[1]] = root @ root.mT
        return noise


class _Update(NamedTuple):
    """One measured value, taken in by the filter. `innovation` has the columns of `_Node.errors`."""

    row: np.ndarray
    gain: np.ndarray
    innovation: np.ndarray
    variance: np.ndarray


class _Node(NamedTuple):
    """The filter's errors of z at one node and their covariance, after its `updates`."""

    errors: np.ndarray
    covariance: np.ndarray
    updates: list[_Update]


def log_likelihoods(chains: Chains) -> np.ndarray:
    """The log of each candidate's marginal likelihood."""
    updates = [update for node in _filtered(chains, 0, np.random.default_rng(0)) for update in node.updates]
    shape = (len(updates), chains.offset.shape[1])
    innovations = np.reshape([update.innovation for update in updates], shape)
    variances = np.reshape([update.variance for update in updates], shape)
    return -np.sum(innovations**2 / variances + np.log(2 * np.pi * variances), axis=0) / 2


def smoothed(chains: Chains, count: int, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The quantities' posterior means, and `count` joint draws of their deviations from those.

    Both are (nodes, candidates, quantities, columns), and the means have one column.
    """
    nodes, candidates, quantities, size = chains.rows.shape
    errors = np.empty((nodes, candidates, quantities, 1 + count))
    shared = np.empty(chains.rows.shape)
    updates = []
    for node, found in enumerate(_filtered(chains, count, generator)):
        np.matmul(chains.rows[node], found.errors, out=errors[node])
        np.matmul(chains.rows[node], found.covariance, out=shared[node])
        updates.append(found.updates)

    # What the later values say about z, as a multiple of the filter's covariance.
    later = np.zeros((candidates, size, 1 + count))
    for node in reversed(range(nodes)):
        errors[node] -= shared[node] @ later
        for row, gain, innovation, variance in reversed(updates[node]):
            later += row.mT * (innovation / variance - gain.mT @ later)
        later = chains.transition(node).mT @ later
    return chains.row_offset[..., None] - errors[..., :1], errors[..., 1:]


def _filtered(chains: Chains, count: int, generator: np.random.Generator) -> Iterator[_Node]:
    """Run the filter on the real record and on `count` simulated ones, which are the columns of its errors.

    An error is the truth minus the filter's mean. Column 0 is the real record's, with zero for the truth.
    """
    nodes, candidates, states, size = chains.from_state.shape
    outputs = chains.measured.shape[1]
    targets = chains.measured[:, None] - chains.row_offset[..., -outputs:]
    errors = np.zeros((candidates, size, 1 + count))
    covariance = np.zeros((candidates, size, size))
    for node in range(nodes):
        transition = chains.transition(node)
        covariance = transition @ covariance @ transition.mT + chains.noise(node)
        errors = transition @ errors
        errors[:, :states, 0] -= chains.offset[node]
        if count:
            errors[..., 1:] += _simulated_noise(chains, node, count, generator)
        updates = []
        for output in chains.counted[node].nonzero()[0]:
            row = chains.rows[node, :, output - outputs, None]
            noise_variance = chains.noise_variance[node, :, output, None, None]
            innovation = row @ errors
            innovation[:, 0, 0] += targets[node, :, output]
            if count:
                innovation[..., 1:] += np.sqrt(noise_variance) * generator.normal(size=(candidates, 1, count))
            shared = covariance @ row.mT
            variance = row @ shared + noise_variance
            gain = shared / variance
            errors -= gain * innovation
            covariance -= gain * shared.mT
            updates.append(_Update(row, gain, innovation, variance))
        yield _Node(errors, covariance, updates)


def _simulated_noise(chains: Chains, node: int, count: int, generator: np.random.Generator) -> np.ndarray:
    _, candidates, states, size = chains.from_state.shape
    noise = np.zeros((candidates, size, count))
    shocks = generator.standard_normal((candidates, size - states, count))
    noise[:, states:] = chains.kernel_root[chains.step_kind[node]] @ shocks
    if chains.is_disturbed[node]:
        noise[:, :states] = chains.disturbance_root[node] @ generator.normal(size=(candidates, states, count))
    return noise


def _padded(matrices: np.ndarray, states: int) -> np.ndarray:
    """The kernels' matrices as matrices on z, with zeros for the model's states."""
    size = states + matrices.shape[-1]
    padded = np.zeros((*matrices.shape[:-2], size, size))
    padded[..., states:, states:] = matrices
    return padded
