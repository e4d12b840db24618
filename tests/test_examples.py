import numpy as np
import pytest

from data import generate
from lfm_core import analyse, read
from lfm_core.bundled import DATA_FOLDER
from lfm_core.clinical.fit.resolution import moving_mean
from lfm_core.clinical.result import with_findings
from lfm_core.examples import DEFAULT_EXAMPLE, EXAMPLES, ON_SHOW, OWN_MODEL


@pytest.mark.parametrize("key", EXAMPLES)
def test_an_example_is_labelled_credited_and_analysed_without_alarm(key):
    example = EXAMPLES[key]
    record = example.records()[0]
    assert record.simulated == ("simulated" in example.title) == example.file_name.startswith("simulated")
    assert example.file_name in (DATA_FOLDER / "README.md").read_text(encoding="utf-8")
    analysis = analyse(record)
    codes = {notice.code for notice in analysis.notices if notice.reason != "outside_stretch"}
    assert codes <= {"too_sparse", "low_tsh"}
    if (DATA_FOLDER / "true-trh" / example.file_name).exists():
        profile = analysis.profile
        fine_h = generate.TRUTH_TIMES_H
        truth = example.true_trh(record.patient_id, fine_h)
        line = np.interp(fine_h, profile.time_h, profile.curves["trh"].estimate)
        # These pulses of TRH are over within two samples even at 10 minutes, so their shape is not asked for.
        truth, shown = moving_mean(fine_h, np.array([truth, line]), profile.window_h or 0.5)
        assert np.corrcoef(truth, shown)[0, 1] > (0.9 if example.origin == OWN_MODEL else 0.7)


def test_the_default_has_all_three_hormones_and_a_clear_result():
    (record,) = EXAMPLES[DEFAULT_EXAMPLE].records()
    day = with_findings(analyse(record)).findings.day
    assert set(record.measured) == {"tsh", "ft4", "ft3"}
    assert day.secretion_night_to_day.lower > 1.3
    assert day.cosinors["secretion"].is_rhythm
    assert day.trh.peak.time_h.upper - day.trh.peak.time_h.lower < 6


def test_the_examples_on_show_exist_and_begin_with_the_default():
    assert [key for key, example in EXAMPLES.items() if example.on_show] == list(ON_SHOW)
    assert ON_SHOW[0] == DEFAULT_EXAMPLE


def test_the_simulated_files_are_what_the_simulator_makes():
    for name, text in generate.files().items():
        if "/" not in name:
            for made, kept in zip(read(text.encode()).records, read(DATA_FOLDER / name).records, strict=True):
                np.testing.assert_allclose([*made.values.values()], [*kept.values.values()], rtol=2e-3)
