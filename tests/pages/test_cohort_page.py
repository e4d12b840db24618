"""The Cohort page, as a visitor uses it."""

LEVELS = {"pre": (12, 15.5, 13), "post": (14, 16, 15.5)}
FILES = ["Patient,FT4 (pmol/L)\n" + "".join(map("{},{}\n".format, "ABC", own)) for own in LEVELS.values()]
SURVEY = "Patient,Sex,TSH (mIU/L)\n" + "".join(f"P{n},{'FM'[n % 2]},{1 + n / 2}\n" for n in range(9))


def cohort_of(open_app, *files):
    """The files are uploaded on the Patient page, since the Cohort page would first fit its example."""
    return open_app().upload(*files).go("Cohort")


def view(visitor, name):
    return visitor.set("segmented_control", "View", name)


def tick(visitor, rows):
    visitor.app.session_state[f"patients {id(visitor.session.dataset)}"] = {"selection": {"rows": rows}}
    return visitor


def records(visitor):
    return visitor.session.dataset.records


def test_many_people_open_at_their_summary_and_are_grouped_by_a_column(open_app):
    visitor = cohort_of(open_app, SURVEY)
    assert "the median TSH is 3 mIU/L" in visitor.text and not visitor.app.dataframe
    assert "F: 5 people; M: 4 people" in view(visitor.set("selectbox", "Group by", "Sex"), "Comparison").text
    assert "nothing to compare" in visitor.set("selectbox", "Group by", None).text


def test_groups_are_set_in_the_table_and_then_compared(open_app):
    visitor = view(cohort_of(open_app, *FILES), "Patients")
    for rows, name in (([0, 1, 2], "*old*"), ([3, 4, 5], "new")):
        tick(visitor, rows).run().widget("text_input", "Group of the 3 ticked").set_value(name)
        tick(visitor, rows).press("Set")
    assert [record.group for record in records(visitor)] == ["*old*"] * 3 + ["new"] * 3
    assert "new against *old*" in view(visitor, "Comparison").text


def test_files_are_joined_only_on_request_and_that_can_be_undone(open_app):
    visitor = view(cohort_of(open_app, *FILES), "Patients")
    assert len(records(visitor)) == 6
    assert len(records(visitor.press("A name in several files is one person"))) == 3
    assert "3 pairs" in view(visitor, "Comparison").text
    assert len(records(visitor.press("Undo"))) == 6
    tick(view(visitor, "Patients"), [0, 3]).run()
    assert len(records(tick(visitor, [0, 3]).press("They are one person"))) == 5
