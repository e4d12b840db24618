"""Every cause for which the reader records an assumption, warns or asks, with its wording.

A step fills in the braces with `about`. Where the first sentence ends in a colon, the rows follow it.
The code and the reason of a stated cause appear in the JSON, so neither may change.
"""

from functools import partial

from lfm_core.reading.assumptions import Assumption, Standing


def _cause(
    code: str,
    reason: str | None,
    what: str,
    alternative: str = "",
    standing: Standing = Standing.STATED,
    belongs_to_file: bool = False,
) -> Assumption:
    cites = what.endswith(":")
    sentence = f"{what[:-1]}." if cites else what
    return Assumption(code, reason, sentence, alternative, standing, None, belongs_to_file, cites)


_plain = partial(_cause, "plain", standing=Standing.PLAIN)
_question = partial(_cause, "question", standing=Standing.ASKED)
_layout = partial(_cause, "layout_assumed")
_time = partial(_cause, "time_assumed")
_unit = partial(_cause, "unit_assumed")
_skipped = partial(_cause, "value_skipped")
_unread_column = partial(_cause, "unread_column")
_not_understood = partial(_cause, "not_understood")
_medication = partial(_cause, "medication_mentioned")
_incomplete = partial(_cause, "file_incomplete")

_SET_THE_UNIT = "If that is wrong, set the unit."
_ENTER_THE_DOSE = "Enter the dose, or 0 if none."

# Whose a row is

FILLED_DOWN = _plain("filled_down", "A blank under {column} holds what stands above it.")
PARTLY_FILLED_DOWN = _layout(
    "filled_down", "A blank under {column} was taken to hold what stands above it:", "If not, fill it in."
)
NO_PATIENT = _skipped(
    "no_patient", "A row names no patient, unlike the others, and was left out:", "Fill in the patient."
)
BLANK_PATIENT_ANSWERS = {"above": "It belongs to the patient above", "leave-out": "Leave it out"}
KNOWN_BY_NAME = _layout(
    "known_by_name",
    "A row has no patient number, and was assigned by its name:",
    "If that is wrong, fill it in.",
)
NOBODY_NAMED = _not_understood("no_patient", "The messages name no patient, and were read as one person's.")
NAMESAKES = _not_understood(
    "namesakes",
    "One name or number is used with more than one {traits}, so these were kept apart as different people.",
    "If they are one person, correct what differs.",
)
SHARED_IDENTIFIER = _unread_column(
    "parts_rows",
    "Column {column} differs between rows with the same patient identifier.",
    'If these are different people, give it the role "patient" too; if not, the role "ignore".',
)
MAY_NAME_PATIENTS = _unit(
    "one_patient",
    "All rows were taken as one patient's.",
    'If column {column} tells patients apart, give it the role "patient".',
)
MAY_PART_ROWS = _unread_column(
    "parts_rows",
    "Column {column} was not understood, and it differs between rows.",
    'If it tells people, groups or periods apart, give it the role "patient", "group" or "occasion". If it '
    'does not matter, give it the role "ignore".',
)
ONE_PERSON_A_ROW = _layout(
    "one_person_a_row",
    "Each row was read as another person, as {column} differs.",
    'If they are one person\'s visits, give that column the role "time".',
)
PEOPLE_AS_COLUMNS = _layout(
    "qualified_names", "The names of the results differ, and each was read as another person or series."
)
SIDE_BY_SIDE = _layout(
    "side_by_side",
    "The tables that stand side by side were read as one patient's.",
    'If {columns} is another person\'s, give it the role "ignore".',
)
SEVERAL_GROUPS = _layout(
    "several_groups",
    "One patient is in {count} groups, and has a record in each.",
    "If these are different people, give each an identifier of their own.",
)
JOINED_REPORTS = _layout(
    "joined_reports",
    "{count} reports name the same patient, and were joined into one history.",
    "If they are of different people, correct the patient in each.",
)
EMPTY_PATIENTS = _skipped(
    "empty_patient", "The file also lists patients who have no usable result:", belongs_to_file=True
)
BLANK_PATIENT = _question(
    "blank_patient", "Column {column} is blank in a few rows, which may or may not be the patient's above:"
)
SAME_TIMES_RECUR = _question(
    "recurring_times",
    "The same times recur for each value of column {column}.",
    'Give it the role "patient" if it tells people apart, "group" if arms of a study, or "occasion" if '
    'periods of one person. Only if the rows are repeats of one sample, give it the role "ignore".',
)
SAMPLES_OR_PEOPLE = _question(
    "samples_or_people",
    "Column {column} differs for every draw, so it may number samples or people.",
    'Give it the role "ignore" if all rows are of one patient, or else the role "patient".',
)
SEVERAL_PEOPLE = _question(
    "several_people",
    "Column {column} changes between rows, so they seem to be of several people, but no column names the "
    "patient.",
    "Say who is who.",
)
VISITS_OR_PEOPLE = _question(
    "visits_or_people",
    "Column {column} runs on from row to row, so these may be one patient's visits or several patients.",
    'Give it the role "time" for one patient, or the role "patient" for several.',
)
NO_TIME_COLUMN = _question(
    "no_time_column",
    "No column gives the time of the samples. The columns are {columns}.",
    'Give one the role "time", or say what the rows are.',
)

NOT_AN_AGE = _not_understood(
    "age", "An age was not understood, so an adult is assumed:", "Write it like 34 or 3 months."
)

# Which results

LEFT_OUT = _skipped("unusable_cell", "{count} left out ({cause}):")
WITHDRAWN = _skipped("withdrawn", "{count} left out ({cause}):")
REPEATED_ROWS = _layout("repeated_rows", "A row that only repeats a patient's results was left out.")
PRELIMINARY = _cause("preliminary_result", None, "The laboratory marks a result as preliminary. It was used:")
MISSING_CODE = _cause(
    "suspect_value",
    None,
    'A {quantity} looks like a code for "missing", not like a measurement:',
    "If it is one, empty the cell.",
)
ZERO_TSH = _cause(
    "censored", None, "A TSH of 0 was read as below the assay's limit, taken to be {limit} mIU/L."
)
WIDE_REPEATS = _unit(
    "wide_repeats",
    "{quantity} results at one time differ widely:",
    "They were read as repeats. If they are other samples or tests, give each its time or leave it out.",
)
SAME_RESULTS = _plain("same_results", "{columns} hold the same results, which were read once.")
DOUBTFUL_NAME = _skipped(
    "doubtful_name",
    "{column} was not read, as it may be something other than {quantity}.",
    'To read it, give it the role "{role}".',
)
POSSIBLE_HORMONE = _unread_column(
    "possible_hormone",
    "{column} was not recognised, and was left out.",
    'If it is TSH, FT4 or FT3, give it that role; if not, the role "ignore".',
)
OTHER_VALUES = _unread_column(
    "other_values",
    "The results were read from {read}, and the other numbers in {column} were not.",
    'If those are the results, give their column the role "value"; if not, the role "ignore".',
)
OUTSIDE_TABLE = _skipped("outside_table", "A result outside the table was not read:")
OTHER_SHEETS = _skipped(
    "other_sheets", "Only one sheet was read, though others hold results too.", "To read one, choose it."
)
SHEETS_NOT_READ = _skipped(
    "other_sheets",
    "Only sheet {read} was read. There are also results in {others}.",
    "To read them, choose the sheet.",
    belongs_to_file=True,
)
JOINED_SHEETS = _layout(
    "joined_sheets", "The sheets hold different hormones, and were joined.", "If that is wrong, choose one."
)
HIDDEN_VALUES = _cause(
    "hidden_rows", None, "Values that the sheet hides were used:", "To leave one out, empty it."
)
COMMENTED_CELLS = _cause("unread_remark", None, "Some values carry a comment, and were used as they stand:")
UNREAD_REMARK = _cause(
    "unread_remark",
    None,
    "Column {column} says something that may change the meaning of a result:",
    "The results were used as they stand. Correct or empty any that do not hold.",
)
NEGATIVE = _question(
    "negative",
    "{place}: {text} is negative, which a concentration cannot be.",
    "Correct it, or leave it out.",
)
WHICH_HORMONE = _question(
    "which_hormone", "No TSH, FT4 or FT3 is named, but {column} may hold one.", "Give it its role."
)
WHICH_VALUE = _question(
    "which_value",
    "Column {column} names the tests, but no column is clearly their result.",
    'Give one the role "value".',
)
RIVAL_RESULTS = _question(
    "rival_results",
    "Columns {one} and {other} both seem to hold {quantity}, with different values.",
    'Give one the role "ignore" or, if they are repeats of one sample, give both the role "{role}".',
)

# Which unit

NO_UNIT = _unit("no_unit", "No unit is given for {quantity}, so {unit} was assumed.", _SET_THE_UNIT)
UNIT_NOT_RECOGNISED = _unit(
    "unit_not_recognised",
    "No unit of {quantity} was recognised in its name, so {unit} was assumed.",
    _SET_THE_UNIT,
)
UNIT_FROM_CODE = _unit(
    "unit_from_code", "{quantity} has no unit, so {unit} was assumed from its LOINC code.", _SET_THE_UNIT
)
UNITS_DIFFER = _not_understood(
    "units_differ", "The unit is given as both {units}; {unit} was used:", _SET_THE_UNIT
)
UNIT_AGAINST_CODE = _not_understood(
    "unit_against_code", "The LOINC code is by {kind}, but the unit is {unit}, which was used:", _SET_THE_UNIT
)
READ_AS_FREE = _unit(
    "free_hormone",
    "{name} in {unit} was read as the free hormone, as its level is far too low for the total.",
    'If that is wrong, give it the role "{role}" and set its unit.',
)
RARE_LEVEL = _unit(
    "rare_level",
    "{quantity} was read in {unit}, which makes its typical level a rare one.",
    "Check the unit, and whether the test is free or total.",
)
UNKNOWN_UNIT = _question(
    "unknown_unit",
    "{place}: {unit} is not a unit of {quantity}. Accepted units are {accepted}.",
    "Set the unit, or change the role of {column}.",
)
FREE_OR_TOTAL = _question(
    "free_or_total",
    "{column} has no unit, and its values near {typical:g} could be of the free or the total hormone.",
    'Give it the role "{free}" if free, or "{total}" if total.',
)

# When

PREFERRED_TIME = _plain("preferred_time", "The times are from {used}, and not from {others}.")
ORDER_SHOWN = _plain("date_order", "The dates were read {reason}.")
REPORT_TIME = _unit(
    "report_time",
    "The times are from {column}, which need not be those of the draws.",
    'If another column holds the time of the draw, give it the role "time".',
)
TIME_OF_REPORT = _time(
    "time_of_report",
    "No time of collection is given, so {field} was used, which may be hours or days off:",
    "If you know the time, correct it.",
)
TIMES_DIFFER = _time(
    "times_differ",
    "{used} was taken for the time of collection, but {other} gives another:",
    "If that one is right, correct the time.",
)
NOT_A_TIME = _not_understood("time", "{field} is not a time, so the result has no date:")
LONG_COLLECTION = _not_understood("period", "A result is for a period of over an hour. Its start was used:")
NO_TIME_UNIT = _unit(
    "no_time_unit",
    "No unit was recognised for the times in {column}, so they were read as {unit}.",
    "If that is wrong, set the unit of time.",
)
DOTTED_TIMES = _time(
    "form_of_time",
    "Times such as {text} were read as hours and minutes.",
    "If they are decimal hours, set the unit of time to h.",
)
WINDOWS = _time("form_of_time", "Column {column} gives windows of time. The start of each was used.")
TIMED_BY = _time("form_of_time", "No column is named as a time, so the samples were timed by {column}.")
TIME_POINT_UNIT = _layout("qualified_names", "{names} were read as time points in {unit}.")
NO_TIME_OF_DAY = _unit("no_time_of_day", "The time of day of the other samples was assumed for a date alone:")
MONTH_ONLY = _time(
    "month_only",
    "A date gives no day, so the middle of its month or year was assumed:",
    "Correct it if known.",
)
SHIFTED_DATES = _time(
    "shifted_dates", "The dates lie in the future, and were taken to be shifted for anonymity."
)
SWAPPED_DATES = _time(
    "swapped_dates",
    "The dates with a day over 12 are written {order}, and all others in another form.",
    "A spreadsheet may have swapped day and month in those others. Check them.",
)
DATE_NOT_KNOWN = _time(
    "date_order",
    "Dates can be read day-first or month-first. No interval depends on it, so they were left open.",
    "To see them, set the date order.",
)
CLOCK_CHANGE = _unit(
    "clock_change",
    "The clocks seem to have changed within the series.",
    "To allow for that hour, set the patient's time zone.",
)
UTC_CLOCK = _cause(
    "utc_clock",
    None,
    "The times are in UTC, which need not be the patient's clock.",
    "Whatever depends on the time of day is withheld. Set {remedy}.",
)
MADE_UP_GAPS = _cause(
    "occasions_assumed",
    None,
    "Nothing says how far apart the occasions {names} are.",
    "They were taken in this order, and the time between them is made up.",
)
DATE_ORDER = _question(
    "date_order",
    "{place}: the date in {text} can be read day-first or month-first, and no date in the file settles it.",
    "Set the date order to day-first or month-first.",
)
TWO_DATE_ORDERS = _question(
    "date_order",
    "{place}: {text} is day-first, but {other} in row {row} is month-first.",
    "Choose one order. The dates that do not fit it are left out.",
)
ODD_YEAR = _question("odd_year", "No laboratory could give a sample of the year {year}:", "Correct the date.")
STEP_BACK = _question("step_back", "{place}: {text} follows {before}, {doubt}.")
RIVAL_TIMES = _question(
    "rival_times",
    "Columns {one} and {other} both hold times, and they differ.",
    'Give the role "ignore" to the one that is not the time of the draw.',
)
BIRTH_OR_DRAW = _question(
    "birth_or_draw",
    "The dates in {one} lie years before those in {other}, and may be dates of birth.",
    'Give the role "date" to the column that dates the draws.',
)
UNKNOWN_TIME_UNIT = _question(
    "unknown_time_unit", "Column {column}: {unit} is not a known unit of time.", "Set the unit of time."
)

# Which dose

NO_DOSE_UNIT = _unit("no_dose_unit", "No unit is given for {drug}, so {unit} was assumed.", _SET_THE_UNIT)
STANDING_DOSE = _unit(
    "standing_dose",
    "The {drug} amounts were read as a standing daily dose, as they stand beside visits or every sample.",
    "To read them as single doses, set the unit of {drug} to µg.",
)
NO_FREQUENCY = _unit("no_frequency", "No frequency is given, so one dose was taken to be the day's amount:")
ALTERNATE_DAYS = _unit(
    "alternate_days", "Amounts were taken to be for alternate days, and averaged:", "If not, enter the dose."
)
TABLETS = _layout(
    "tablets",
    "{column} was read as doses of {drug}, which its cells look like.",
    'If they are measurements, give it the role "{total}", or "{free}" for the free hormone.',
)
SAME_DOSE = _plain("same_dose", "One dose of {drug} is written more than once, and was counted once.")
PARTS_OF_DAY = _plain("parts_of_day", "The amounts of {drug} for different times of day were added.")
IMPOSSIBLE_DOSE = _skipped(
    "impossible_dose",
    "No prescription of {drug} gives this amount, so it is not known:",
    "Correct it or its unit.",
)
AMOUNTS_ADDED = _medication(
    "amounts_added", "Amounts of {drug} for the same time were added:", "If one is a copy, empty it."
)
RIVAL_AMOUNTS = _medication(
    "amounts_differ",
    "{drug} is listed in different amounts for one time, so its amount is not known:",
    _ENTER_THE_DOSE,
)
DOSE_CARRIED_ON = _medication(
    "carried_on",
    "Nothing is said of {drug} at a later visit, so it was taken to go on as last written:",
    "If it did not, enter the dose there, or 0 if none.",
)
DOSE_NOT_REPEATED = _medication(
    "not_repeated",
    "The dose of {drug} is written at earlier visits, but not at a later one, where it is not known:",
    _ENTER_THE_DOSE,
)
UNDATED_ORDERS = _medication(
    "undated",
    "{drug} is ordered without a date, so its amount at the visits is not known:",
    "Enter the dose at each visit, or 0 if none.",
)
UNDATED_ORDER = _medication(
    "undated", "{drug} is ordered without a start, and was taken to be in use at the draw:", "Check it."
)
NO_END = _medication("no_end", "{drug} has ended, but the date is not given, so its amount is not known:")
ORDERS_OVERLAP = _unit(
    "orders_overlap",
    "An earlier amount of {drug} had not ended, and a new one was taken to replace it, not to add to it:",
)
AMOUNT_READ = _medication(
    "amount_read", "{drug} is mentioned in {column}:", "The amount was read as the daily dose. Check it."
)
_IN_USE = f"Where the dose was not read, the drug is taken to be in use. {_ENTER_THE_DOSE}"
MENTIONED = _medication("no_amount", "{drug} is mentioned in {column}:", _IN_USE)
MENTIONED_AS_DOSE = _skipped("no_amount", "{drug} is mentioned in {column}:", _IN_USE)
LIST_READ = _medication(
    "amount_read", "The doses of {drug} and their dates were read from {column}.", "Check them."
)
STOPPED_IN_WORDS = _medication(
    "stopped", "A remark was read as saying that {drug} is not taken:", "Check it."
)
MISSING_FROM_LIST = _medication(
    "missing_from_list",
    "{drug} is missing from a visit's list of medication, and was taken not to be in use then:",
    "If it was, enter the dose.",
)
BESIDE_ORDERS = _medication("beside_course", "{drug} is mentioned, but the doses listed elsewhere were used:")
_UNREAD_DOSE = (
    "The medication in {column} was not read. It may be thyroid hormone, which is therefore taken to be "
    "in use.",
    "Enter the doses, or give a column of amounts the role of its drug. If it is no thyroid drug, give it "
    'the role "ignore".',
)
UNREAD_DOSE = _cause("unread_dose", "unread_dose", *_UNREAD_DOSE)
UNREAD_DOSE_COLUMN = _skipped("unread_dose", *_UNREAD_DOSE)
UNREAD_DOSE_ELSEWHERE = _cause(
    "unread_dose", "unread_dose", "A dose in {column} was not read, and may be of thyroid hormone:", _IN_USE
)
OTHER_DRUG = _cause(
    "unread_dose",
    "other_drug",
    "{column} holds medication that was not read.",
    "If a thyroid drug is among it, enter its dose; if it names the arms of a study, give it the role "
    '"group"; otherwise, the role "ignore".',
)
NOT_TAKEN = _skipped("drug_not_taken", "{drug} is marked as {marking}, and was not counted as taken:")
NAMELESS_DRUG = _not_understood(
    "nameless_drug", "A medication has only a code or a link:", "If it is a thyroid drug, enter it."
)
STRAY_MEDICATION = _not_understood(
    "stray_medication", "Medication is listed for nobody who has results here, and was not used:"
)
SUM_OR_ALTERNATE = _question(
    "sum_or_alternate", "Two amounts may be tablets that are taken together, or on alternate days:"
)

# What else a message says

CODE_TRUSTED = _not_understood("test_name", "{clash}. The code was trusted:")
UNKNOWN_CODE = _not_understood(
    "test_code",
    "{column} was read by its name, as {code} is not a known code for serum or plasma:",
    'If it is another test, give it the role "ignore".',
)
NAMELESS_TEST = _not_understood(
    "nameless_test",
    "The test {column} has only a code that is not known, and was not read:",
    "If it is a thyroid hormone, give it its role.",
)
UNKNOWN_STATUS = _not_understood("status", "A result's status is not known, and the result was used:")
OTHER_SPECIMEN = _not_understood("specimen", "A result of another specimen was read as if it were of serum:")
UNREAD_RANGE = _not_understood("range", "A reference range was not used, as {cause}:")
COMMENT = _not_understood("comment", "The laboratory comments:")
REPORT_IN_WORDS = _not_understood(
    "report_in_words", "A report in running text names a thyroid hormone, and was not read:"
)
STRAY_LINE = _not_understood("stray_line", "A line is not an HL7 segment, and was passed over:")
TEST_MESSAGE = _not_understood("test_message", "A message is marked for training, so it may be made up:")
CUT_OFF = _incomplete(
    "cut_off", "The file seems to be cut off.", "Check its last result, and export it again."
)
BATCH_COUNT = _incomplete("batch_count", "A batch does not hold as many messages as it states:")
CONTINUED = _incomplete("continued", "A message is continued in another, which must name the patient again:")
PAGED = _incomplete(
    "paged", "The Bundle is one page of several, so results may be missing.", "Export them all."
)
SERVER_ERROR = _incomplete("server_error", "The server reports an error, so results may be missing:")
MISSING_MEMBER = _incomplete(
    "missing_member", "A report lists results that are not in the file:", "Export them with it."
)
