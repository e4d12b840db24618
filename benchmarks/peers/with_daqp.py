"""Moving horizon estimation as a quadratic programme for DAQP, which comes with CasADi.

It is condensed by hand as far as it will go: the only variables are the force's values, whitened so that the
Hessian is the identity, which DAQP solves faster than simple bounds. The gains are computed once, DAQP is
called only for windows that break the bound, and the call goes through CasADi's buffers, which skip its
conversions. It gives no bands.
"""

import casadi as ca
import numpy as np

from benchmarks.peers.transcription import Matrices


def transcription_mhe(model: Matrices, measured: np.ndarray, horizon: int) -> np.ndarray:
    """Estimate the force at each sample from the middle of its window, with the fixed arrival cost."""
    length = horizon + 1
    middle = horizon - horizon // 2
    from_prior, from_samples, covariance = _window_posterior(model, length)
    forces = slice(1, None, 3)
    with_forces = np.ascontiguousarray(covariance[:, forces])
    root = np.linalg.cholesky(with_forces[forces], upper=True).copy()

    shapes = {"h": ca.Sparsity.diag(length), "a": ca.Sparsity.dense(length, length)}
    solver = ca.conic("window", "daqp", shapes, {"inputs_check": False, "daqp": {"primal_tol": 1e-9}})
    buffer, solve = solver.buffer()
    lowest, multipliers, scores = np.zeros((3, length))
    endless = np.full(length, np.inf)
    given = {"h": np.ones(length), "a": root, "lba": lowest, "uba": endless, "lbx": -endless, "ubx": endless}
    for name, array in given.items():
        buffer.set_arg(solver.index_in(name), array.data)
    buffer.set_res(solver.index_out("x"), scores.data)
    buffer.set_res(solver.index_out("lam_a"), multipliers.data)

    free = np.lib.stride_tricks.sliding_window_view(measured, length) @ from_samples.T
    states = np.zeros((len(measured), 3))
    for first, from_data in enumerate(free):
        window = from_data + from_prior.dot(states[first])
        if window[forces].min() < 0:
            np.negative(window[forces], out=lowest)
            solve()
            window -= with_forces.dot(multipliers)
        # The next window overwrites all but this one's middle sample.
        kept = middle if first else 0
        states[first + kept : first + length] = window[3 * kept :].reshape(-1, 3)
    return states[:, 1]


def _window_posterior(model: Matrices, length: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The gains from the prior's mean and from the samples to a window's states, and their covariance."""
    # From the first state and each step's noise to the states.
    response = np.eye(3 * length)
    for k in range(3, 3 * length, 3):
        response[k : k + 3, :k] = model.transition @ response[k - 3 : k, :k]
    sources = np.kron(np.eye(length), model.noise)
    sources[:3, :3] = model.first
    prior = response @ sources @ response.T
    gain = np.linalg.solve(prior[::3, ::3] + model.variance * np.eye(length), prior[::3]).T
    return response[:, :3] - gain @ response[::3, :3], gain, prior - gain @ prior[::3]
