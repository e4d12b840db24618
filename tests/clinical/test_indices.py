import csv
import math

import pytest

from lfm_core import DailyDose, Dose, Record, analyse, read
from lfm_core.clinical.history.visits import visits_of


def indices(tsh=1.0, ft4=16.5, ft3=4.5, **more):
    record = Record([0.0], {"tsh": [tsh], "ft4": [ft4], "ft3": [ft3]}, **more)
    return visits_of(analyse(record))[0].indices


@pytest.mark.parametrize(
    ("levels", "gt", "gd"),
    [
        ((1, 16.5, 4.5), 4.696993, 25.217615),
        ((3.24, 7.7, 28), 1.080631, 336.228954),
        ((0.7, 9, 6.2), 3.367195, 63.696873),
    ],
)
def test_the_indices_are_spinas_published_values(levels, gt, gd):
    found = indices(*levels)
    assert (found["spina_gt"], found["spina_gd"]) == pytest.approx((gt, gd), rel=1e-6)


def test_the_tsh_index_is_jostels():
    assert indices(tsh=math.e, ft4=10)["tsh_index"] == pytest.approx(2.345)


@pytest.mark.parametrize(
    ("circumstance", "withheld"),
    [
        ({"daily_doses": (DailyDose("levothyroxine", 100),)}, {"spina_gt"}),
        ({"doses": (Dose("liothyronine", -24, 20),)}, {"spina_gd"}),
        ({"doses": (Dose("liothyronine", -24 * 30, 20),)}, set()),
        ({"censoring": {"tsh": [-1]}}, {"spina_gt", "tsh_index"}),
        ({"tsh": 0.05}, {"spina_gt", "tsh_index"}),
        ({"tsh": 0.2}, set()),
        ({"ft3": math.nan}, {"spina_gd"}),
    ],
)
def test_an_index_is_withheld_where_it_means_nothing(circumstance, withheld):
    assert {name for name, value in indices(**circumstance).items() if value is None} == withheld


def test_the_indices_of_pilos_subjects_are_the_tabulated_ones(studies):
    path = studies / "pilo-steady-state.csv"
    rows = csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#"))
    for row, record in zip(rows, read(path).records, strict=True):
        found = visits_of(analyse(record))[0].indices
        assert (found["spina_gt"], found["spina_gd"]) == pytest.approx(
            (float(row["GT"]), float(row["GD"])), 0.005
        )
