"""The model's gains for one patient, in closed form from that patient's levels.

The generic model cannot reach the TSH of an ill patient. GT and GD1 are set so that the measured FT4 and FT3
are at rest. GH and the level of TRH trade off exactly, so GH is fixed here and TRH's shape alone is free.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lfm_core.clinical.fit.absorption import listed_doses, standing_flux, timed_doses
from lfm_core.clinical.fit.sampling import LONGEST_INTERVAL_H, time_mean
from lfm_core.clinical.fit.t3_pool import tablet_t3, takes_t3
from lfm_core.estimation.model import Model
from lfm_core.models import hpt
from lfm_core.models.hpt_parameters import DEFAULTS
from lfm_core.records.hormones import DRUG_HORMONES
from lfm_core.records.record import Record
from lfm_core.unknown import Unknown

# The steepest rise of TSH may use this share of the pituitary's capacity, so that TRH does not saturate it.
HEADROOM = 0.5
# A change of TSH between two samples, on the log scale, that assay noise alone can make.
NOISE_ALLOWANCE = 0.12
# Repeats of one draw count as this far apart, so that their difference is no infinite rate.
SHORTEST_INTERVAL_H = 2 / 60
# However fast TSH falls, secretion keeps this share of what would hold it steady.
LEAST_SECRETION = 0.1
# The thyroid's release stays under this share of its transporter's capacity, which it cannot reach.
FULLEST_TRANSPORT = 0.9
# The body's own T3 is read from this share of the samples, those to which tablets add least.
CALM_SHARE = 0.2
# A tablet this shortly before the first sample may already have raised it.
RECENT_DOSE_H = 1.0
# However large the dose, the body's own production keeps this share, so that its gains stay positive.
LEAST_OWN_SHARE = 0.05
# Between distant samples nothing else keeps TSH from diving to zero. Relative to the lowest result.
TSH_FLOOR = 0.4
# A result below the assay's limit may be far below it.
CENSORED_TSH_FLOOR = 0.04


@cache
def generic_levels() -> dict[str, float]:
    """TSH, FT4 and FT3 of the generic model at rest."""
    return hpt.hormones(hpt.steady_state(DEFAULTS), DEFAULTS)


def personal_model(record: Record, overrides: Mapping[str, float | Unknown]) -> Model:
    """The six-state model with gains that put it at rest at this patient's levels.

    `overrides` are left as the user gave them. A hormone that was not measured is at its generic level.
    """
    p = hpt.with_defaults(overrides)
    tsh_times, tsh = _series(record, "tsh")
    mean_tsh = _time_average(tsh_times, tsh)
    t4 = _baseline(record, "ft4") * hpt.PICO * hpt.t4_binding(p)
    t3, arrival = _own_t3(record, hpt.PICO * hpt.t3_binding(p))
    t3c = hpt.pituitary_conversion(t4, p) / p["beta_32"]

    def settle(**values: float) -> None:
        p.update({name: value for name, value in values.items() if name not in overrides})

    # The thyroid releases whatever T4 is cleared and does not come from tablets.
    needed = p["beta_T"] * t4 / p["alpha_T"]
    oral = standing_flux(record, "levothyroxine")
    settle(absorption=min(1.0, (1 - LEAST_OWN_SHARE) * needed / oral) if oral else 1.0)
    release = min(
        max(needed - p["absorption"] * oral, LEAST_OWN_SHARE * needed), FULLEST_TRANSPORT * p["GMT"]
    )
    t4th = p["KMT"] * release / (p["GMT"] - release)

    # Both sources of T3 are scaled alike, until they make up for its clearance.
    factor = p["beta_31"] * t3 / p["alpha_31"] / hpt.t3_production(t4th, t4, mean_tsh, p)
    settle(GD1=factor * p["GD1"], GT3=factor * p["GT3"])

    # The thyroid makes what it loses, and the pituitary secretes what TSH needs.
    losses = release + hpt.shunt(t4th, mean_tsh, p) + p["beta_th"] * t4th / p["alpha_th"]
    settle(GT=losses / _time_average(tsh_times, hpt.saturation(tsh, p["DT"])))
    settle(**_pituitary_gains(*_drive(tsh_times, tsh, t3c, p), p))

    reference = {
        "T4th": t4th,
        "T4": t4,
        "T3p": t3,
        "T3c": t3c,
        "TSH": mean_tsh,
        "TSHz": hpt.pituitary_tsh(mean_tsh, p),
    }
    model = hpt.hpt_model({**p, **_unknown_under_dosing(record, p), **overrides}, reference)
    model = _with_tsh_states(model, record, mean_tsh)
    return hpt.with_t3_pool(model, arrival) if takes_t3(record) else model


def _with_tsh_states(model: Model, record: Record, mean_tsh: float) -> Model:
    """The model with both states of TSH starting at the first result, and a floor under the one in blood."""
    _, tsh = _series(record, "tsh")
    start = {"initial": float(tsh[0] / mean_tsh), "scale": 1.0}
    floor = tsh.min() * (CENSORED_TSH_FLOOR if (record.censoring["tsh"] < 0).any() else TSH_FLOOR)
    changes: dict[str, dict[str, Any]] = {"TSH": start | {"lower": float(floor / mean_tsh)}, "TSHz": start}
    return replace(model, states=[replace(state, **changes.get(state.name, {})) for state in model.states])


def _drive(
    times: np.ndarray, tsh: np.ndarray, t3c: float, p: Mapping[str, float]
) -> tuple[np.ndarray, np.ndarray]:
    """GH·m(TRH, DH) as each interval between two samples implies it, and the weight of that interval."""
    spacing = np.maximum(np.diff(times), SHORTEST_INTERVAL_H)
    rise = np.diff(np.log(tsh))
    real_rise = np.sign(rise) * np.maximum(np.abs(rise) - NOISE_ALLOWANCE, 0.0)
    middle = (tsh[1:] + tsh[:-1]) / 2
    # The TSH at which each interval's secretion would level off.
    cleared = spacing * p["beta_S"] * hpt.SECONDS_PER_HOUR
    target = middle * np.maximum(1 + real_rise / cleared, LEAST_SECRETION)
    drive = target * p["beta_S"] / p["alpha_S"] * hpt.inhibition(t3c, hpt.pituitary_tsh(target, p), p)
    return drive, np.minimum(np.diff(times), LONGEST_INTERVAL_H)


def _pituitary_gains(drive: np.ndarray, weights: np.ndarray, p: Mapping[str, float]) -> dict[str, float]:
    """GH and nominal TRH, such that TRH near nominal explains the mean and the steepest rise is in reach."""
    mean_drive = float(np.average(drive, weights=weights))
    capacity = max(
        mean_drive / hpt.saturation(p["TRH0"], p["DH"]), float(drive[weights > 0].max()) / HEADROOM
    )
    return {"GH": capacity, "TRH0": p["DH"] * mean_drive / (capacity - mean_drive)}


def _unknown_under_dosing(record: Record, p: Mapping[str, float]) -> dict[str, Unknown]:
    """The parameters to estimate with the states after a levothyroxine tablet, when T4 is not at rest."""
    if "ft4" not in record.measured or not any(dose.drug == "levothyroxine" for dose in timed_doses(record)):
        return {}
    return {"GT": Unknown(p["GT"], 0.7), "absorption": Unknown(p["absorption"], 0.25)}


def _own_t3(record: Record, total_per_free: float) -> tuple[float, float]:
    """The body's own T3 in mol/L, and the share of the tablets' usual T3 that there is room for."""
    if not takes_t3(record) or "ft3" not in record.measured:
        return _baseline(record, "ft3") * total_per_free, 1.0
    times, free = _series(record, "ft3")
    total = free * total_per_free
    tablets = tablet_t3(record, times)
    arrival = 1 / max(1.0, float(np.max(tablets / total)) / (1 - LEAST_OWN_SHARE))
    # Where the tablets add least, a wrong guess of what they add matters least.
    calm = tablets <= np.quantile(tablets, CALM_SHARE)
    return float(np.median((total - arrival * tablets)[calm])), arrival


def _baseline(record: Record, hormone: str) -> float:
    """The level before any single dose of this hormone."""
    if hormone not in record.measured:
        return generic_levels()[hormone]
    times, values = _series(record, hormone)
    dosed = [
        dose.time_h
        for dose in listed_doses(record).extra
        if DRUG_HORMONES[dose.drug] == hormone and dose.time_h >= times[0] - RECENT_DOSE_H
    ]
    return float(np.median(values[times <= max(min(dosed, default=np.inf), times[0])]))


def _series(record: Record, hormone: str) -> tuple[np.ndarray, np.ndarray]:
    """The times and values of this hormone's results."""
    present = np.isfinite(record.values[hormone])
    return record.time_h[present], record.values[hormone][present]


def _time_average(times: np.ndarray, values: np.ndarray) -> float:
    return float(time_mean(times, values) if np.ptp(times) else values.mean())
