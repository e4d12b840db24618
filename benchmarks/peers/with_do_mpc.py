"""Both estimation problems in do-mpc, set up as its documentation shows: SX, IPOPT, silent, warm-started."""

import warnings
from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from benchmarks.peers.transcription import Matrices
from lfm_core.estimation.problem.chain import Problem

with warnings.catch_warnings(action="ignore"):
    import do_mpc
# do-mpc calls NumPy on CasADi's matrices, which CasADi announces each time.
warnings.filterwarnings("ignore", category=FutureWarning)


def transcription_mhe(matrices: Matrices, measured: np.ndarray, horizon: int) -> np.ndarray:
    """Estimate the force at each sample from the middle of its window."""
    model = do_mpc.model.Model("discrete")
    z = model.set_variable("_x", "z", (3, 1))
    model.set_rhs("z", ca.DM(matrices.transition) @ z, process_noise=True)
    model.set_meas("mRNA", z[0], meas_noise=True)
    model.setup()

    # do-mpc has no sample at its window's first node, so the same samples take one step more.
    length = horizon + 1
    mhe = _estimator(model, length, 1.0)
    mhe.set_default_objective(
        P_x=np.linalg.inv(matrices.first),
        P_v=np.array([[1 / matrices.variance]]),
        P_w=np.linalg.inv(matrices.noise),
    )
    mhe.bounds["lower", "_x", "z"] = [-np.inf, 0.0, -np.inf]
    window = mhe.get_y_template()
    mhe.set_y_fun(lambda _: window)
    mhe.setup()
    mhe.x0 = np.zeros(3)
    mhe.set_initial_guess()

    force = np.empty(len(measured))
    for first in range(len(measured) - horizon):
        window.master = ca.DM(measured[first : first + length])
        _step(mhe, measured[first + length - 1 : first + length])
        # The next window overwrites all but this one's middle sample.
        kept = horizon - horizon // 2 if first else 0
        nodes = mhe.opt_x_num.master.full()[: 3 * (length + 1)].reshape(-1, 3)
        force[first + kept : first + length] = nodes[1 + kept :, 1]
    return force


def refit_solver(problem: Problem) -> Callable[[np.ndarray], np.ndarray]:
    """Make a function from the outputs' noise levels to the first force at each sample of an hourly record.

    do-mpc holds each noise constant over a step, so its problem is near ours, and not the same.
    """
    system = problem.system
    statistics = problem.statistics
    states = system.state_count
    measured = problem.grid.measured[problem.grid.is_sample]
    model = do_mpc.model.Model("continuous")
    z = ca.vertcat(*(model.set_variable("_x", f"z{i}") for i in range(len(problem.prior.mean))))
    model.set_variable("_p", "levels", (measured.shape[1], 1))
    arguments = ca.DM(statistics.lift) @ z, np.zeros(len(system.model.inputs)), system.constants
    rates = ca.vertcat(system.rate.symbolic(*arguments), ca.DM(statistics.process.drift) @ z[states:])
    intensities = np.concatenate([statistics.disturbance_variance, statistics.process.diffusion.diagonal()])
    disturbed = intensities > 1e-12
    for i, is_disturbed in enumerate(disturbed):
        model.set_rhs(f"z{i}", rates[i], process_noise=bool(is_disturbed))
    model.set_meas("logs", system.observe.symbolic(*arguments), meas_noise=True)
    model.setup()

    mhe = _estimator(model, len(measured), 1.0)
    # Two Radau elements of two points an hour, as ours.
    mhe.settings.collocation_deg = 2
    mhe.settings.collocation_ni = 2
    mhe.set_default_objective(
        P_x=np.linalg.inv(problem.prior.covariance),
        P_v=ca.diag(model.p["levels"] ** -2),
        P_w=np.diag(1 / intensities[disturbed]),
    )
    for i in range(states):
        mhe.bounds["lower", "_x", f"z{i}"] = system.limits[0, i]
    mhe.set_nl_cons("force", system.limits[0, states] - (ca.DM(statistics.lift) @ model.x.cat)[states], ub=0)
    window = mhe.get_y_template()
    window.master = ca.DM(measured.ravel())
    parameters = mhe.get_p_template()
    parameters["levels"] = 1.0
    mhe.set_y_fun(lambda _: window)
    mhe.set_p_fun(lambda _: parameters)
    mhe.setup()
    mhe.x0 = problem.prior.mean
    mhe.set_initial_guess()

    def solve(levels: np.ndarray) -> np.ndarray:
        parameters["levels"] = levels
        # The window stays where it is, so its prior must too.
        mhe.opt_x_num["_x", 1, -1] = problem.prior.mean
        _step(mhe, measured[-1])
        values = np.hstack(mhe.opt_x_num["_x", 1:, -1]).T @ statistics.lift[states]
        return system.offset[states] + system.scale[states] * values

    return solve


def _estimator(model: Any, horizon: int, step: float) -> Any:
    mhe = do_mpc.estimator.MHE(model)
    mhe.settings.n_horizon = horizon
    mhe.settings.t_step = step
    mhe.settings.meas_from_data = False
    mhe.settings.store_full_solution = False
    mhe.settings.store_lagr_multiplier = False
    mhe.settings.supress_ipopt_output()
    return mhe


def _step(mhe: Any, newest: np.ndarray) -> None:
    mhe.make_step(newest.reshape(-1, 1))
    if not mhe.solver_stats["success"]:
        raise RuntimeError(f"do-mpc failed: {mhe.solver_stats['return_status']}")
