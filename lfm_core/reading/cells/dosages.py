"""An amount of a drug with its schedule. Every word must be understood, or no amount is given."""

import re
from collections.abc import Collection
from itertools import chain
from statistics import fmean

from lfm_core.reading.cells.drugs import drugs_named, without_drugs
from lfm_core.reading.cells.numbers import Number
from lfm_core.reading.cells.written_units import DAILY, MASS
from lfm_core.reading.text import LONGEST_FIELD, any_of, fold
from lfm_core.records.schedule import daily_mean

WEEKLY = re.compile(
    r"(?:/|_|\b(?:per|pro|par|an?|each|every|alla|por) ?)(?:week|wk|woche|semaine|semana|settimana|ned\w*)\b"
    r"|\b(?:weekly|wo(?:e)?chentlich|hebdomadaire|semanal|settimanale|wekelijks)\b"
)
_AMOUNT = r"\d{1,5}(?:\.\d{1,4})?"
_DAYS = (
    "mo(?:n|nday)?",
    "(?:tue?s?(?:day)?|di)",
    "(?:wed(?:nesday)?|mi)",
    "(?:thu(?:rs)?(?:day)?|do)",
    "fr(?:i|iday)?",
    "sa(?:t|turday)?",
    "(?:sun?(?:day)?|so)",
)
_DAY = re.compile(rf"\b(?:{'|'.join(f'({day})' for day in _DAYS)})s?\b")
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven")
_DAYS_A_WEEK = re.compile(rf"(?<=\s)([1-7]|{'|'.join(_COUNTS)}) days? ?(?:/|a|per|each) ?week\b")
_TIMES_A_DAY = (
    (any_of(r"bid bd b\.i\.d twice zweimal q12h"), 2.0),
    (any_of(r"tid tds t\.i\.d three\stimes dreimal q8h"), 3.0),
    (any_of(r"qod eod every\s(?:other|second)\sday jeden\szweiten\stag"), 0.5),
)
_ALTERNATING = any_of(
    r"(?:on\s)?alt(?:ern\w*)?(?:\s(?:days?|with))? abwechselnd im\swechsel wechselnd afwisselend"
)
_FILLER = any_of(
    r"on taking takes current(?:ly)? medi[ck]ation drug therap\w+ treat(?:ment|ed) with dos[ei]s? sodium"
    r" oral(?:ly)? po"
    r" tabs? tablets? once mane mornings? in the unter mit morgens sous en patient pt thyroid any yet"
    r" th?erapi\w+ trat+ament\w+ tratamiento traitement behand\w+ medica[cz]\w+ medicatie"
    r" henning hexal aristo leczeni[ae] lecheniya"
)
_DENIAL = any_of(
    r"no not none nil false without off stopped discontinued nein keine? ohne abgesetzt non sans nie nee"
    r" net n/a [fn] never nothing neg(?:ativ\w*)? untreated ceased paused pausiert"
    r" sin ningun[oa]? suspendid[oa] senza nessun[oa]?"
    r" sospes[oa] sem nenhuma? aucune? arret\w* geen gestopt bez brak 无 無 なし 없음"
)
_STOP = r"(?:stopped|discontinued|ceased|ran out of|not taking|no longer (?:takes|taking|on))"
_TREATMENT = r"(?:tablets|pills|medications?|meds|treatment|therapy|both|all|it)"
# "Stopped", and after it at most the time, once the names of drugs have been taken out.
_STOPPED = re.compile(
    rf"\W*(?:(?:patient|pt|has|she|he) )*{_STOP}(?: (?:taking|her|his|the))*(?: {_TREATMENT})?"
    r"(?: (?:in|on|since|for|last|\d+)\b[\w ./-]*)?\W*"
)
_RESUMED = any_of(r"re-?start\w* resum\w+ again then but now")
# A drug that is another person's, or that was only proposed.
_NOT_THIS_PATIENTS = any_of(
    r"mother father sister brother wife husband family maternal mutter patients consider\w* declin(?:ed|es)"
    r" refus(?:ed|es)"
)
# A long letter is searched in overlapping pieces of this length.
_PIECE = 4_000
# The amounts in µg that whole and half tablets make.
_TABLETS = {
    "levothyroxine": {12.5 * steps for steps in range(1, 25)} | {13, 63, 88, 112, 137, 138},
    "liothyronine": {2.5 * steps for steps in range(2, 31)},
}


def parse_dosage(text: str) -> Number | None:
    """The amount in "50 mcg", "100/75 alternating" or "on methimazole 5 mg tid"; None if it is not clear.

    A schedule gives its daily mean. "None" and "no levothyroxine" give 0.
    """
    if len(text) > LONGEST_FIELD:
        return None
    text = _FILLER.sub(" ", _ALTERNATING.sub(" ~ ", without_drugs(fold(text).replace("×", "x"))))
    if not _DENIAL.sub("", text).strip(" :.,;&=-()?"):
        return Number(0.0) if _DENIAL.search(text) else None
    units = {"mg" if unit == "mg" else "µg" for unit in MASS.findall(text)}
    text = re.sub(r"(?<=\d),(?=\d{1,2}(?!\d))|(?<=\b0),", ".", MASS.sub(" ", text))
    factor, is_scheduled, text = _frequency(text)
    amount, is_scheme = _amount(" ".join(text.split()).strip(" :,;.()"))
    if amount is None or len(units) > 1:
        return None
    is_regimen = is_scheme or factor != 1
    is_assumed_mean = "/" in text and not re.search(r"~|[a-z]", text)
    unit = next(iter(units), None)
    return Number(round(amount * factor, 6), 0, unit, is_scheduled or is_scheme, is_regimen, is_assumed_mean)


def dosages_in(text: str) -> dict[str, Number | None]:
    """Each thyroid drug that free text names, with its amount where that is clear.

    An amount counts only if every word of the text is understood, but a denial needs only its own clause.
    """
    pieces = (text[start : start + _PIECE + 50] for start in range(0, len(text), _PIECE))
    drugs = list(dict.fromkeys(drug for piece in pieces for drug in drugs_named(piece)))
    if drugs and len(text) <= _PIECE and _NOT_THIS_PATIENTS.search(fold(text)):
        own = [clause for clause in re.split(r"[;\n]|[,.] ", text) if not _is_about_another(clause)]
        drugs = [drug for drug in drugs if any(drug in drugs_named(clause) for clause in own)]
    if drugs and says_stopped(text):
        return dict.fromkeys(drugs, Number(0.0))
    whole = parse_dosage(text) if drugs else None
    if not drugs or (whole and (len(drugs) == 1 or whole.value == 0)):
        return dict.fromkeys(drugs, whole)
    clauses = [
        (drugs_named(c), parse_dosage(c)) for c in re.split(r"[;^\n]|[,.] | \+ ", text[:_PIECE]) if c.strip()
    ]
    is_understood = all(len(named) == 1 and number for named, number in clauses)
    found: dict[str, Number | None] = {}
    for drug in drugs:
        numbers = [number for named, number in clauses if drug in named]
        is_clear = len(numbers) == 1 and numbers[0] and (is_understood or numbers[0].value == 0)
        found[drug] = numbers[0] if is_clear and len(text) <= _PIECE else None
    return found


def _is_about_another(clause: str) -> bool:
    """Whether a clause names its drug after words such as "mother" or "consider"."""
    folded = fold(clause)
    words = _NOT_THIS_PATIENTS.search(folded)
    if words is None or drugs_named(folded[: words.start()]):
        return False
    # Whoever "declined to raise levothyroxine" is taking it.
    return not re.search(r"increas|rais|reduc|lower|higher|stop|chang|switch|adjust|dose", folded)


def says_stopped(text: str) -> bool:
    """Whether a remark says only that treatment has stopped, as in "stopped tablets in February"."""
    folded = fold(text[:LONGEST_FIELD])
    return bool(_STOPPED.fullmatch(" ".join(without_drugs(folded).split())) and not _RESUMED.search(folded))


def is_denial(text: str) -> bool:
    """Whether a cell says "no", "none" or 0."""
    number = parse_dosage(text)
    return number is not None and number.value == 0


def has_denial(text: str) -> bool:
    """Whether a word such as "not" or "stopped" stands anywhere in a text."""
    return bool(_DENIAL.search(fold(text[:_PIECE])))


def are_tablets(amounts: Collection[float], drug: str = "levothyroxine") -> bool:
    """Whether these are all 0 or amounts that tablets come in, as measurements hardly ever are."""
    # Half tablets are rounded either way, but only a 0 among them shows that they are no ages.
    slack = 0.5 * (0 in amounts and drug == "levothyroxine")
    near = (any(abs(amount - tablet) <= slack for tablet in _TABLETS[drug]) for amount in amounts if amount)
    return any(amounts) and all(near)


def _frequency(text: str) -> tuple[float, bool, str]:
    """Doses a day, whether the text says so, and the rest of the text."""
    factor = 1.0
    said = 0
    if days := _DAYS_A_WEEK.search(text):
        count = int(days[1]) if days[1].isdigit() else _COUNTS.index(days[1]) + 1
        factor = count / 7
        said = 1
        text = text.replace(days[0], " ")
    for pattern, times in (*_TIMES_A_DAY, (WEEKLY, 1 / 7), (DAILY, 1.0)):
        text, count = pattern.subn(" ", text)
        factor = factor * (times if count else 1)
        said = said + count
    # The count of tablets in the morning, at noon and at night.
    if scheme := re.search(r"(?<=\s)\d(?:-\d){2,3}\s*$", text):
        return factor * sum(map(int, scheme[0].split("-"))), True, text[: scheme.start()]
    if said and (repeat := re.search(r"(?<![\d.])([1-4]) ?x(?![a-z])", text)):
        return factor * int(repeat[1]), True, text.replace(repeat[0], " ", 1)
    return factor, bool(said), text


def _amount(text: str) -> tuple[float | None, bool]:
    """The amount, and whether it is the mean of a scheme."""
    if re.fullmatch(_AMOUNT, text):
        return float(text), False
    if _DAY.search(text) or "week" in text:
        return _by_weekday(text), True
    amounts = [float(amount) for amount in re.findall(_AMOUNT, text)]
    if re.fullmatch(rf"{_AMOUNT}(?: ?(?:\+|plus) ?{_AMOUNT})+", text):
        return sum(amounts), True
    if re.fullmatch(rf"[~ ]*{_AMOUNT}(?: ?(?:[/~]|and|und|or) ?{_AMOUNT})+[~ ,(]*", text):
        # Unless they are said to alternate, "50 and 25" may be two tablets, and "100/20" T4 with T3.
        is_mean = "~" in text or (not re.search("[a-z]", text) and max(amounts) <= 2 * min(amounts))
        return fmean(amounts) if is_mean else None, True
    return daily_mean(re.sub(r",|;|\band\b", "+", re.sub(r"\bdays?\b", "", text))), True


def _by_weekday(text: str) -> float | None:
    """The daily mean of "100 Mon-Fri, 50 Sat-Sun". Each day of the week must be named once."""
    text = re.sub(r"weekdays?", "mon-fri", re.sub(r"(at )?weekends?", "sat-sun", text))
    amounts = re.findall(_AMOUNT, text)
    spans = [span for span in re.split(_AMOUNT, text) if span.strip(" ,;:")]
    if len(amounts) != len(spans) or re.search(
        r"\w", re.sub(r"\b(to|and|und)\b", "", _DAY.sub("", "".join(spans)))
    ):
        return None
    days = [_days_in(span) for span in spans]
    if sorted(chain(*days)) != list(range(7)):
        return None
    return sum(float(amount) * len(named) for amount, named in zip(amounts, days, strict=True)) / 7


def _days_in(span: str) -> list[int]:
    days = [(match.lastindex or 1) - 1 for match in _DAY.finditer(span)]
    if len(days) == 2 and re.search(r"[a-z] ?(-|to) ?[a-z]", span):
        return [(days[0] + step) % 7 for step in range((days[1] - days[0]) % 7 + 1)]
    return days
