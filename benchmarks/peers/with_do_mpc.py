"""The same two problems in do-mpc, set up as its documentation shows: SX, IPOPT, silent, warm-started."""

import warnings
from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from lfm_core import Analysis, Settings
from lfm_core.demos import Demo
from lfm_core.estimation.methods.learning import problem_for
from lfm_core.estimation.problem.chain import build_chain
from lfm_core.estimation.problem.grid import build_grid
from lfm_core.estimation.problem.linearisation import linearise, resting_path
from lfm_core.estimation.problem.system import System
from lfm_core.records.hormones import HORMONES

with warnings.catch_warnings(action="ignore"):
    import do_mpc
# do-mpc calls NumPy on CasADi's matrices, which CasADi announces each time.
warnings.filterwarnings("ignore", category=FutureWarning)


def transcription_mhe(demo: Demo, settings: Settings) -> np.ndarray:
    """The force at each sample, from the middle of each window. do-mpc's only arrival cost is a fixed one."""
    assert settings.step is not None and settings.horizon is not None
    system, grid = (
        System(demo.model, settings.bounds),
        build_grid(demo.model, demo.measurements, settings.step),
    )
    problem = problem_for(system, grid[:2], settings)
    chain = build_chain(problem, linearise(system, problem.grid, resting_path(system, 2)))
    model = do_mpc.model.Model("discrete")
    z = model.set_variable("_x", "z", (3, 1))
    model.set_rhs("z", ca.DM(chain.transition[1]) @ z, process_noise=True)
    model.set_meas("mRNA", z[0], meas_noise=True)
    model.setup()

    # do-mpc has no sample at its window's first node, so the same samples take one step more.
    length, measured = settings.horizon + 1, demo.measurements.values["mRNA"]
    mhe = _estimator(model, length, demo.sample_interval)
    mhe.set_default_objective(
        P_x=np.linalg.inv(problem.prior.covariance),
        P_v=np.diag(chain.precision[1]),
        P_w=np.linalg.inv(chain.noise[1]),
    )
    mhe.bounds["lower", "_x", "z"] = [-np.inf, 0.0, -np.inf]
    window = mhe.get_y_template()
    mhe.set_y_fun(lambda _: window)
    mhe.setup()
    mhe.x0 = problem.prior.mean
    mhe.set_initial_guess()

    force, middle = np.empty(len(measured)), settings.horizon // 2
    for first in range(len(measured) - settings.horizon):
        window.master = ca.DM(measured[first : first + length])
        _step(mhe, measured[first + length - 1 : first + length])
        # The next window overwrites all but this one's middle sample.
        kept = middle if first else 0
        nodes = mhe.opt_x_num.master.full()[: 3 * (length + 1)].reshape(-1, 3)
        force[first + kept : first + length] = nodes[1 + kept :, 1]
    return force


def hpt_solver(analysis: Analysis) -> Callable[[float], np.ndarray]:
    """A function from TSH's noise level to TRH at the samples, with the analysis's model and kernel."""
    assert analysis.estimate is not None
    problem, record = analysis.estimate._source.problem, analysis.record
    system, statistics, states = problem.system, problem.statistics, problem.system.state_count
    model = do_mpc.model.Model("continuous")
    z = ca.vertcat(*(model.set_variable("_x", f"z{i}") for i in range(len(problem.prior.mean))))
    precision = model.set_variable("_p", "precision")
    arguments = ca.DM(statistics.lift) @ z, np.zeros(len(system.model.inputs)), system.constants
    rates = ca.vertcat(system.rate.symbolic(*arguments), ca.DM(statistics.process.drift) @ z[states:])
    intensities = np.concatenate([statistics.disturbance_variance, statistics.process.diffusion.diagonal()])
    disturbed = intensities > 1e-12
    for i, is_disturbed in enumerate(disturbed):
        model.set_rhs(f"z{i}", rates[i], process_noise=bool(is_disturbed))
    model.set_meas("logs", system.observe.symbolic(*arguments), meas_noise=True)
    model.setup()

    mhe = _estimator(model, len(record.time_h), 1.0)
    # Two Radau elements of two points an hour, as ours.
    mhe.settings.collocation_deg, mhe.settings.collocation_ni = 2, 2
    precision = model.p["precision"]
    mhe.set_default_objective(
        P_x=np.linalg.inv(problem.prior.covariance),
        P_v=ca.diag(ca.vertcat(precision, 1 / statistics.noise_variance[1:])),
        P_w=np.diag(1 / intensities[disturbed]),
    )
    for i in range(states):
        mhe.bounds["lower", "_x", f"z{i}"] = system.limits[0, i]
    mhe.set_nl_cons("trh", -1 - (ca.DM(statistics.lift) @ model.x.cat)[-1], ub=0)
    logs = np.log([record.values[hormone] for hormone in HORMONES]).T
    window, weights = mhe.get_y_template(), mhe.get_p_template()
    window.master = ca.DM(logs.ravel())
    mhe.set_y_fun(lambda _: window)
    mhe.set_p_fun(lambda _: weights)
    mhe.setup()
    mhe.x0 = problem.prior.mean
    mhe.set_initial_guess()

    def solve(noise: float) -> np.ndarray:
        weights["precision"] = noise**-2
        # The window stays where it is, so its prior must too.
        mhe.opt_x_num["_x", 1, -1] = problem.prior.mean
        _step(mhe, logs[-1])
        trh = 1 + np.hstack(mhe.opt_x_num["_x", 1:, -1]).T @ statistics.lift[-1]
        return trh * np.ptp(record.time_h) / np.trapezoid(trh, record.time_h)

    return solve


def _estimator(model: Any, horizon: int, step: float) -> Any:
    mhe = do_mpc.estimator.MHE(model)
    mhe.settings.n_horizon, mhe.settings.t_step = horizon, step
    mhe.settings.meas_from_data = mhe.settings.store_full_solution = mhe.settings.store_lagr_multiplier = (
        False
    )
    mhe.settings.supress_ipopt_output()
    return mhe


def _step(mhe: Any, newest: np.ndarray) -> None:
    mhe.make_step(newest.reshape(-1, 1))
    if not mhe.solver_stats["success"]:
        raise RuntimeError(f"do-mpc failed: {mhe.solver_stats['return_status']}")
