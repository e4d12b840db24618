import pytest

from lfm_core.errors import InputError
from lfm_core.records.hormones import HORMONES
from lfm_core.records.units import display_factor, display_unit, free_factor, si_factor, standard_unit


@pytest.mark.parametrize(
    ("quantity", "unit", "factor"),
    [
        ("tsh", "µIU/mL", 1),
        ("ft4", "ng/dL", 12.87),
        ("ft4", "ng/L", 1.287),
        ("ft3", "pg/mL", 1.536),
        ("ft3", "pg/dL", 0.01536),
        ("t4", "µg/dL", 12_870),
        ("t3", "ng/dL", 15.36),
        ("t3", "nmol/L", 1000),
    ],
)
def test_factors_are_the_customary_ones(quantity, unit, factor):
    assert si_factor(quantity, unit) == pytest.approx(factor, rel=1e-3)


@pytest.mark.parametrize("unit", ["uU/mL", "μIU/ml", "mUI/l", "mE/l", "mcIU/mL", "mU_L", "?IU/mL", "m[IU]/L"])
def test_tsh_units_are_known_in_any_spelling(unit):
    assert standard_unit("tsh", unit) is not None


@pytest.mark.parametrize(("quantity", "unit"), [("tsh", "IU/L"), ("tsh", "mIU/mL"), ("ft4", "nmol/L")])
def test_a_unit_a_thousand_times_off_is_refused(quantity, unit):
    with pytest.raises(InputError, match=unit):
        si_factor(quantity, unit)


def test_a_total_goes_through_the_binding_ratio():
    assert 114 * free_factor("t4", "nmol/L") == pytest.approx(16.52, abs=0.01)


@pytest.mark.parametrize("hormone", HORMONES)
def test_display_undoes_reading(hormone):
    conventional = display_unit(hormone, True)
    assert display_factor(hormone, conventional) * si_factor(hormone, conventional) == pytest.approx(1)
    assert display_factor(hormone, display_unit(hormone, False)) == 1
