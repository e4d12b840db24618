"""The first release took `treatments`, and `corrections` as strings."""

import json
from dataclasses import replace

from lfm_core import Record, analyse_cohort, report_html, results_json
from lfm_core.records.record import Treatment

TIME_H = [0.0, 2400.0]
VALUES = {"tsh": [6.0, 2.0], "ft4": [11.0, 16.0]}
FROM_THE_SECOND_VISIT = (Treatment("levothyroxine", except_h=(0.0,)),)


def visits_with_spina_gt(record):
    """The index is withheld on levothyroxine, so it shows at which visits the drug counts as taken."""
    visits = json.loads(results_json(analyse_cohort([record])))["patients"][0]["visits"]
    return [visit["indices"]["spina_gt"] is not None for visit in visits]


def test_a_treatment_holds_except_where_it_says():
    untreated = Record(TIME_H, VALUES, treatments=())
    assert visits_with_spina_gt(untreated) == [True, True]
    assert visits_with_spina_gt(replace(untreated, treatments=(Treatment("levothyroxine"),))) == [
        False,
        False,
    ]
    assert visits_with_spina_gt(Record(TIME_H, VALUES, treatments=FROM_THE_SECOND_VISIT)) == [True, False]


def test_corrections_may_be_strings():
    record = Record(TIME_H, VALUES, corrections=("a swapped tube",))
    assert record.corrections == ("a swapped tube",)
    assert "swapped tube" in report_html(analyse_cohort([record]))


def test_both_may_be_passed_by_position_and_outlast_a_copy():
    before = (TIME_H, VALUES, {}, None, None, None, (), (), frozenset(), False, ())
    record = replace(Record(*before, FROM_THE_SECOND_VISIT, ("units",)), patient_id="A")
    assert record.treatments == FROM_THE_SECOND_VISIT
    assert record.corrections == ("units",)
    assert visits_with_spina_gt(record) == [True, False]
