import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from lfm_core import Record, analyse_cohort, results_json
from lfm_core.clinical.groups.before_after import changes
from lfm_core.clinical.groups.cohort import cohort_of
from lfm_core.clinical.groups.day_curves import day_grid, spread_between_people
from lfm_core.clinical.groups.differences import difference
from lfm_core.clinical.groups.persons import as_one_person
from lfm_core.clinical.groups.population_cosinor import peak_contributions, peak_h, shortest_way
from lfm_core.records.record import SampleContext

HOURS = np.arange(25.0)
BEFORE, AFTER = [12.0, 15.5, 13.1, 17.2, 14.0], [13.1, 16.0, 14.9, 18.0, 14.4]


def draws(name, group=None, **ft4_by_occasion):
    """Single draws, months apart."""
    count = len(ft4_by_occasion)
    contexts = tuple(SampleContext(occasion=occasion) for occasion in ft4_by_occasion)
    values = {"ft4": list(ft4_by_occasion.values())}
    return Record(2000.0 * np.arange(count), values, patient_id=name, group=group, contexts=contexts)


def group_of(name, levels, first=0):
    return [draws(f"P{number}", name, once=level) for number, level in enumerate(levels, first)]


def day(peak_clock_h, swing=0.3, level=2.0, start=9.0, seed=0, **fields):
    tsh = level * (1 + swing * np.cos(2 * np.pi * (HOURS + start - peak_clock_h) / 24))
    noise = np.exp(np.random.default_rng(seed).normal(0, 0.04, len(HOURS)))
    return Record(HOURS, {"tsh": tsh * noise}, start_clock_h=start, **fields)


def compared(records):
    return analyse_cohort(records).study.comparisons


def test_different_people_get_welchs_test_of_the_second_group_minus_the_first():
    (found,) = compared([*group_of("z", BEFORE), *group_of("a", AFTER[:4], first=5)])
    assert (found.contrast.names, found.paired, found.sizes) == (("z", "a"), False, (5, 4))
    assert found.difference.value.estimate == pytest.approx(np.mean(AFTER[:4]) - np.mean(BEFORE))
    assert found.difference.p == pytest.approx(stats.ttest_ind(BEFORE, AFTER[:4], equal_var=False).pvalue)


def test_names_that_recur_are_paired_whatever_their_order_and_a_dropout_is_counted():
    study = analyse_cohort([*group_of("off", BEFORE), *group_of("on", AFTER[:4])[::-1]]).study
    (found,) = study.comparisons
    assert found.difference.p == pytest.approx(stats.ttest_rel(BEFORE[:4], AFTER[:4]).pvalue)
    assert found.left_out == {"on one side only": 1}
    assert [notice.code for notice in study.notices] == ["paired_by_name"]


def test_one_person_in_both_groups_does_not_make_a_paired_study():
    (found,) = compared([*group_of("a", BEFORE), *group_of("b", AFTER, first=4)])
    assert (found.paired, found.sizes, found.left_out) == (False, (4, 4), {"on both sides": 1})


def test_two_groups_seen_twice_are_also_compared_on_their_change():
    steps = {"placebo": [0.1, -0.4, 0.3, 0.0, -0.2], "drug": [2.0, 2.9, 1.4, 2.2, 2.6]}
    records = [
        draws(f"{group} {i}", group, pre=level, post=level + step)
        for group, own in steps.items()
        for i, (level, step) in enumerate(zip(BEFORE, own, strict=True))
    ]
    found = {(c.contrast.between, c.contrast.within): c for c in compared(records)}
    assert len(found) == 5 and found["occasions", "drug"].paired
    assert found["groups", "pre"].difference.p == pytest.approx(1)
    change = found["changes", "from pre to post"]
    assert change.difference.p == pytest.approx(stats.ttest_ind(*steps.values(), equal_var=False).pvalue)
    assert change.p_adjusted == pytest.approx(5 * change.difference.p)


def test_occasions_that_each_person_names_differently_are_matched_by_order():
    records = [
        draws(f"P{i}", **{f"a{i}": b, f"b{i}": a}) for i, (b, a) in enumerate(zip(BEFORE, AFTER, strict=True))
    ]
    (found,) = compared(records)
    assert found.difference.p == pytest.approx(stats.ttest_rel(BEFORE, AFTER).pvalue)


def test_a_person_who_came_three_times_counts_once():
    often = draws("often", "a", first=10.0, second=11.0, third=15.0)
    (found,) = compared([often, *group_of("a", BEFORE[1:]), *group_of("b", AFTER, first=5)])
    assert found.sizes == (5, 5) and found.means[0] == pytest.approx(np.mean(BEFORE))


def test_a_limit_is_left_out_with_its_reason_and_too_few_are_not_tested():
    records = [*group_of("a", BEFORE[:3]), *group_of("b", AFTER, first=3), draws("stray", once=14.0)]
    records[0] = replace(records[0], censoring={"ft4": [-1]})
    study = analyse_cohort(records).study
    (found,) = study.comparisons
    assert (found.difference, found.why_not) == (None, "fewer than 3 people")
    assert found.left_out == {"beyond the assay's limit": 1}
    assert [notice.code for notice in study.notices] == ["no_group"]


@pytest.mark.slow
def test_peaks_about_midnight_with_unequal_spreads_differ_one_time_in_twenty():
    generator, alarms = np.random.default_rng(0), []
    for _ in range(500):
        first, second = (generator.normal([1, 0.3, 0], spread, (14, 3)) for spread in (0.05, 0.12))
        shift = shortest_way(peak_h(second) - peak_h(first))
        alarms.append(difference(peak_contributions(first), shift + peak_contributions(second)).p < 0.05)
    assert np.mean(alarms) == pytest.approx(0.05, abs=0.025)


@pytest.fixture(scope="module")
def two_groups():
    """The late group has the same swing three hours later, at 15 times the level, from another hour."""
    early = [day(23.5 + i / 5, seed=i, group="early") for i in range(4)]
    late = [day(2.5 + i / 5, level=30, start=15, seed=4 + i, group="late") for i in range(4)]
    return analyse_cohort([*early, *late])


def test_a_later_peak_is_found_across_midnight_and_a_higher_level_changes_no_size(two_groups):
    found = {c.quantity.key: c.difference.value for c in two_groups.study.tested}
    assert found["secretion_peak_clock_h"].estimate == pytest.approx(3, abs=0.6)
    assert np.exp(found["ln_tsh_level"].estimate) == pytest.approx(15, rel=0.03)
    assert found["secretion_amplitude"].estimate == pytest.approx(0, abs=0.03)
    assert not any(key.startswith("trh") for key in found)


def test_groups_are_never_pooled(two_groups):
    levels = [mean.analysis.record.values["tsh"].mean() for mean in two_groups.group_means.values()]
    assert levels == pytest.approx([2, 30], rel=0.03)
    assert two_groups.mean.analysis.record.group == "early"
    assert "one_group" in {notice.code for notice in two_groups.mean.analysis.notices}


def test_a_groups_curve_is_aligned_by_the_clock(two_groups):
    grid = day_grid(two_groups.patients[:1])
    for subgroup, peak in zip(two_groups.study.subgroups, (23.8, 2.8), strict=True):
        cosine = 1 + 0.3 * np.cos(2 * np.pi * (grid - peak) / 24)
        assert (
            np.median(
                np.abs(
                    spread_between_people(subgroup, "tsh", grid).estimate
                    / cosine
                    / subgroup.cosinors["tsh"].mesor.estimate
                    - 1
                )
            )
            < 0.02
        )


def test_people_without_a_clock_have_no_night_and_no_peak_time(two_groups):
    lost = analyse_cohort([replace(day(1, group="late"), start_clock_h=None)])
    study = cohort_of([*two_groups.patients, *lost.patients], lost.settings).study
    left_out = {c.quantity.key: c.left_out for c in study.comparisons}
    assert left_out["secretion_peak_clock_h"] == left_out["secretion_night_to_day"] == {"no time of day": 1}
    assert left_out["ln_tsh_level"] == {} and study.subgroups[1].cosinors["tsh"].size == 4


def test_one_persons_change_holds_the_truth_and_levels_get_the_reference_change_value():
    (patient,) = analyse_cohort(
        [as_one_person([day(23), day(2, swing=0.2, level=4, start=20, seed=1)])]
    ).patients
    found = {change.quantity.key: change.value for change in changes(*patient.occasions)}
    assert 0 < found["secretion_peak_clock_h"].lower < 3 < found["secretion_peak_clock_h"].upper
    assert found["secretion_amplitude"].lower < -0.1 < found["secretion_amplitude"].upper
    ratio, lower, upper = np.exp(found["ln_tsh_level"])
    assert (ratio, lower / ratio, upper / ratio) == pytest.approx((2, 1 - 0.397, 1.659), rel=0.02)


def test_a_cohort_of_nobody_has_results_all_the_same():
    assert json.loads(results_json(analyse_cohort([])))["comparisons"] == []
