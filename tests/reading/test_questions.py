"""A file's questions come all at once, and every answer works, from Python and from the command line."""

import json
import shlex
from datetime import date

import pytest

from lfm_core.cli.arguments import build_parser
from lfm_core.cli.fit_options import flags_of, read_options
from lfm_core.cli.inputs import work_of
from lfm_core.clinical.fit.settings import AnalysisSettings
from lfm_core.errors import InputError
from lfm_core.reading import QuestionError, Reading, Standing, read
from lfm_core.reading.open_file import OpenFile
from lfm_core.saved_work.sources import Sources
from lfm_core.saved_work.work import Work
from lfm_core.saved_work.work_file import work_from_json, work_to_json

ASKED = {
    "recurring_times": "Kuur,Time (h),TSH // x,0,2 // x,3,1 // y,0,4 // y,3,3",
    "samples_or_people": "ID,Date,TSH // 4,2022-01-20,1 // 9,2022-05-20,2",
    "several_people": "Jina,Sex,Date,TSH // Ada,F,2022-01-20,1 // Juma,M,2022-01-21,2 // Ada,F,2022-06-20,3",
    "visits_or_people": "Age (weeks),TSH // 1,70 // 4,9",
    "no_time_column": "Patient,Run at,TSH // 8,1,2.5 // 8,2,3.5",
    "negative": "Date,TSH // 2022-01-20,-1.5 // 2022-05-20,2",
    "which_hormone": "Date,Marker // 2022-01-20,9.5 // 2022-05-20,2.5",
    "which_value": "Date,Test,Uno,Due // 2022-01-20,TSH,2.5,3.5",
    "rival_results": "Date,TSH,TSH // 2022-01-20,1.5,2.5",
    "unknown_unit": "Date,TSH,FT4 (furlongs) // 2022-01-20,2,15",
    "free_or_total": "Date,TSH,T4 // 2022-01-20,2,15",
    "date_order": "Date,TSH // 01/02/2022,2 // 01/05/2022,3",
    "odd_year": "Date,TSH // 2022-01-20,2 // 2202-05-20,3",
    "step_back": "Time,TSH // 11:00,2 // 12:00,3 // 1:00,4",
    "rival_times": "Time,Time,TSH // 09:00,09:30,2",
    "birth_or_draw": "Datum rođenja;Uzeto;TSH // 21.06.1966;18.01.2021;6,4 // 21.06.1966;26.04.2021;2,8",
    "unknown_time_unit": "Time (nap),TSH // 0,2 // 7,3",
    "sum_or_alternate": "Date,TSH,LT4 (µg/day) // 2022-01-20,2,100 and 12.5",
}
MANY = "Date,T4,TSH,TSH // 01/02/2022,15,2,3 // 03/04/2022,16,-2,4"


def opened(text):
    return OpenFile("lab.csv", text.replace(" // ", "\n").encode())


def arguments(*words):
    return build_parser().parse_args(["fit", *map(str, words)])


@pytest.mark.parametrize("reason", ASKED)
def test_each_answer_settles_its_question_and_has_its_flags(reason):
    file = opened(ASKED[reason])
    (question,) = file.questions
    assert (question.reason, question.standing) == (reason, Standing.ASKED)
    assert file.as_proposed().outcome.values == file.proposal.values
    assert len(question.choices) > 1
    for choice in question.choices:
        assert question not in file.answered(choice).questions
        assert read_options(arguments("lab.csv", *shlex.split(flags_of(choice.options)))) == choice.options


def test_all_questions_come_at_once_with_the_table_that_their_answers_give():
    file = opened(MANY)
    with pytest.raises(QuestionError) as caught:
        read(file.content)
    reasons = {question.reason for question in caught.value.questions}
    assert reasons == {"rival_results", "negative", "free_or_total", "date_order"}
    assert file.proposal.records[0].values["ft4"].tolist() == [15, 16]


def test_the_command_line_lists_every_question_and_its_last_line_works(tmp_path, capsys):
    path = tmp_path / "lab.csv"
    path.write_bytes(opened(MANY).content)
    with pytest.raises(InputError) as caught:
        work_of(arguments(path))
    listed = capsys.readouterr().err
    assert all(
        flag in listed for flag in ("--date-order month-first", "--column T4=t4", "negative=drop-sign")
    )
    flags = shlex.split(str(caught.value).partition("add: ")[2])
    assert work_of(arguments(path, *flags)).records[0].start_date == date(2022, 2, 1)


def test_an_answer_for_one_file_does_not_refuse_the_others(tmp_path):
    paths = tmp_path / "asked.csv", tmp_path / "clean.csv"
    paths[0].write_bytes(opened(ASKED["which_hormone"]).content)
    paths[1].write_text("Date,TSH\n2022-01-20,2\n")
    assert len(work_of(arguments(*paths, "--column", "Marker=tsh")).records) == 2
    with pytest.raises(InputError, match="no column"):
        work_of(arguments(*paths, "--column", "Maker=tsh"))


def test_the_command_line_says_what_the_file_does_not(tmp_path):
    path = tmp_path / "lab.csv"
    path.write_text("Sex,Age,TSH\nF,30,2\n")
    person = work_of(arguments(path, "--age", 0, "--pregnant", "--label", "Room 4")).records[0].person
    assert (person.age_years, person.is_pregnant, person.label, person.sex) == (0, True, "Room 4", "F")


@pytest.mark.parametrize(
    ("times", "answer", "hours"),
    [
        ("11:00 12:00 1:00 2:00", "afternoon", [0, 1, 2, 3]),
        ("09:00 11:00 10:00 12:00", "as-written", [0, 1, 2, 3]),
        ("09:00 11:00 10:00 12:00", "next-day", [0, 2, 25, 27]),
    ],
)
def test_a_time_that_steps_back_is_placed_as_answered(record, times, answer, hours):
    text = "Time,TSH" + "".join(f" // {time},2" for time in times.split())
    assert record(text, answers={"step-back": answer}).time_h.tolist() == hours


def test_a_mistyped_year_can_be_corrected_or_left_out(record):
    assert record(ASKED["odd_year"], answers={"year-2202": "2022"}).time_h.tolist() == [0, 120 * 24]
    assert record(ASKED["odd_year"], answers={"year-2202": "leave-out"}).values["tsh"].tolist() == [2]


def saved(file, records):
    work = Work(records, (AnalysisSettings(),) * len(records), Sources((file,)))
    return json.loads(work_to_json(work))


def test_answers_survive_saved_work():
    file = opened(ASKED["odd_year"]).as_proposed()
    again = work_from_json(json.dumps(saved(file, file.outcome.records)).encode())
    assert again.sources.files[0].options.answers == {"year-2202": "leave-out"}
    assert again.sources.gave(again.records)


def test_work_from_before_a_question_was_asked_keeps_its_file():
    file = opened(ASKED["odd_year"])
    document = saved(file, file.corrected(answers={"year-2202": "2202"}).outcome.records)
    del document["files"][0]["options"]["answers"]
    work = work_from_json(json.dumps(document).encode())
    (kept,) = work.sources.behind(work.records).files
    assert (len(work.records[0].time_h), isinstance(kept.outcome, Reading)) == (2, True)
    assert kept.options.answers == {"year-2202": "2202"}
