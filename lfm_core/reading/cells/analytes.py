"""Which hormone or drug a column's or a test's name stands for, and in which unit."""

import re
from dataclasses import replace

from lfm_core.reading.cells.dosages import WEEKLY
from lfm_core.reading.cells.drugs import take_drugs, without_drugs
from lfm_core.reading.cells.durations import time_points
from lfm_core.reading.cells.meanings import RESULT_TOPICS, Heading, Topic, topic_of, traits
from lfm_core.reading.cells.written_units import (
    DAILY,
    MASS,
    as_written,
    bracketed,
    other_unit,
    take_concentration,
)
from lfm_core.reading.text import LONGEST_FIELD, any_of, fold, words_of
from lfm_core.records.units import ACCEPTED_UNITS

LOINC = {
    **dict.fromkeys(("3016-3", "11579-0", "11580-8", "3015-5", "14999-7"), "tsh"),
    **dict.fromkeys(("3024-7", "14920-3", "6892-4", "83121-4", "83122-2", "70217-5"), "ft4"),
    **dict.fromkeys(("3051-0", "14928-6", "83126-3", "83127-1", "29239-1"), "ft3"),
    **dict.fromkeys(("3026-2", "14921-1", "83120-6"), "t4"),
    **dict.fromkeys(("3053-6", "14930-2", "83125-5"), "t3"),
}
# These codes of T4 and T3 count moles, and the others count mass.
MOLAR_CODES = (
    "14920-3",
    "83121-4",
    "70217-5",
    "14928-6",
    "83126-3",
    "14921-1",
    "83120-6",
    "14930-2",
    "83125-5",
)
_LOINC_CODE = re.compile(r"(?<![\d.-])\d{4,5}-\d(?![\d.-])")
_NAMES = (
    (
        "tsh",
        r"tsh|th?[yi]re?oi?d\w*[ _-]?stimul\w+(?:[ _-]?hormo\w+)?|th?[yi]re?otrop[a-z]*|thyreostimuline"
        r"|hormona estimulante del?(?: la)? tiroides|ormone tireostimolante|schildklier ?stimulerend hormoon"
        r"|促甲[状狀]腺激?素|甲状腺刺激ホルモン",
    ),
    ("t3", r"tri[ _-]?[ijy]+odo?th?[yi]ronin[ea]?|三碘甲[状狀]?腺原氨酸|(?<![a-z])t[ _-]?3(?!\d)"),
    (
        "t4",
        r"th?[yi]ro(?:x|ks)[iy]n[ea]?|tetra[ij]odo?th?[yi]ronin[ea]?|甲[状狀]腺素|(?<![a-z])t[ _-]?4(?!\d)",
    ),
)
# "Subject 3" ends in T3 too, so only these may touch the letter T from the left.
_PREFIX = re.compile(
    r"(?<![a-z])(?:(?P<initial>[sp]?[frtl])(?=t[ _-]?[34])"
    r"|(?P<word>[sp]|fr|free|freies|vrij|tot|total|serum|plasma|rev|reverse|log|ln|sv)(?=t[34]))"
    r"|(?<=[a-z]{3})(?P<glued>f)(?=t[34])"
)
# A survey's variable such as LBDT4FSI: two or three consonants for the file, then the name and its suffixes.
_VARIABLE = re.compile(r"^[b-df-hj-np-tv-xz]{1,2}?[bcdghjkmnpqsvwxz]([ft]?t[34]|tsh)(f?)\d?(?:(si?)|(lc))?$")
# NHANES publishes its variables that begin with LBX in these units.
_NHANES_UNITS = {
    "lbxtsh": "µIU/mL",
    "lbxtsh1": "µIU/mL",
    "lbxt4f": "ng/dL",
    "lbxt3f": "pg/mL",
    "lbxtt4": "µg/dL",
    "lbxtt3": "ng/dL",
}
_CAPITALISED = re.compile(r"(?<=[a-zа-я]{2})(?<![uc]g)(?=F?[TТ][34]|TSH)")
# "T3" after a hormone's short name is the third time point.
_VISIT_T = re.compile(r"((?:tsh|t[34])[ _-]+)t([34])$")
_WHEN = re.compile(r"(?<![\d.])\d{1,4}([./-])\d\d?\1\d{2,4}(?: \d\d?:\d\d)?|\d\d?:\d\d")
# In "TSH on levothyroxine", the drug is only the circumstance of the test.
_WHILE_TAKING = re.compile(r"(?:tsh|ft[34]|free t[34])[ _(]+(?!dos)[a-z]{2,}[ _-]")
_MINUTES = re.compile(r"(?<=\d)[ _]?min\b")
_TOKEN = re.compile(r"(?:(?<=[ _(])-)?\d+(?:[.,]\d+)?[^\W_]*'?|[^\W_]+")
_MAY_QUALIFY = re.compile(r"-?\d+([.,]\d+)?'?|bas\w*")
_DRUG_OF = {"t4": "levothyroxine", "t3": "liothyronine"}
_NOT_AN_AMOUNT = any_of(r"kg tablets? since hours? brand sd duration months? years? prev\w* change")
_FROM_THEN_ON = any_of(r"new neue? nouvelle nueva nuova nieuwe changed started")
_NAME = re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in _NAMES))
_FREE = any_of(
    r"[sp]?f fr free frei\w* libres? liber[oa] livre vrije? frit+ fri woln\w+ voln\w+ serbest l v sv"
    r" svob\w* viln\w+ 游离 游離 遊離 유리 ελεύθερ"
)
_TOTAL = any_of(r"t tot total[e]? totaa?l gesamt\w* ges g obshch\w* 总 総")
_HARMLESS = any_of(
    r"s p b se[r]?um serique siero suero ser plasma plas pl blood blut sang sangre in im or and of level"
    r" levels lvl conc\w* konz\w* value wert valeur valore? waarde result\w* ergebnis mean median average"
    r" avg basal\w* baseline bas us hs ultra\w* sensi\w* high(?=\ssens) highly third generation gen rd nd i+"
    r" \d+ \d(rd|nd) direct dialysis equilibrium by assay test hormon\w* loinc si measured obs observed"
    r" roche abbott"
    r" siemens beckman cobas elecsys architect alinity centaur atellica eclia clia cmia ria elisa lc ms x"
)
_OTHER_MEASURE = any_of(
    r"sd se sem std\w* stdev dev\w* err\w* cv ci iqr var variance n count min(imum)? max(imum)? lower upper"
    r" low high(?!\ssens) lo hi lln uln ll ul lod loq limit\w* \w*grenze? range ref(?!lex)\w* rif\w* norm\w*"
    r" \w*bereich interval\w* rango vr target ziel\w* flag\w* abnormal status interpret\w* comment\w*"
    r" kommentar bemerkung notes? method\w* cens\w* blq comparator operator qualifier sign remarks? ab abs"
    r" ak ac anti\w* auto\w* \w*antikorper"
    r" re[cz]e[pt]\w* rez r trab trak rev\w* invers[ea] uptake u ru resin captacion index indi[cz]e"
    r" i(?<!gen\si) fti ratio quotient rapport binding bindend\w* globulin\w* tbg releasing immunoglob\w*"
    r" log\w* ln z score percent\w* pct delta change diff\w* prev\w* prior vorwert anterior\w* anterieur\w*"
    r" precedente? fit fitted predicted estimate\w* auc urine? antitela 抗体 受体"
)
_UNIT_WORD = any_of(r"units? uom einheit unites? unidad(es)? unita eenheid")
_TIME_WORD = any_of(r"date time datum zeit fecha")
_DOSE_WORD = any_of(r"dos[ei]s? dosage dosierung dosering posologie tabl\w* therap\w+ treatment")
_REPLICATE = any_of(r"rep repl\w* repeat dup duplicate run")
_NOT_THE_NAME = re.compile(
    r"\b\d(rd|nd|e)? ?gen\w*|(\bw/|\bwith |\bmit )? ?\b(reflex|rfl?x)\b.*|\[(units|mass|moles)/volume\]|by"
    r" detection limit.*"
    r"|((ref|norm|range)\w*\W{0,3}){0,2}(?<![\w.,])\d+([.,]\d+)? ?(-|to|bis) ?\d+([.,]\d+)?"
)


def identify(name: str) -> Heading | None:
    """The meaning of a name that mentions a thyroid hormone or drug, else None."""
    text = fold(_CAPITALISED.sub(" ", name))
    coded = next((LOINC[code] for code in _LOINC_CODE.findall(text) if code in LOINC), None)
    unit, text = take_concentration(_LOINC_CODE.sub(" ", text), name)
    unit = unit or _NHANES_UNITS.get(text)
    if (taken := _WHILE_TAKING.match(text)) and (drugs := take_drugs(text[taken.end() :]))[0]:
        text = f"{taken[0]} {drugs[1]}"
    if not unit and (dose := _dose(text)):
        return dose
    text = _separated(text)
    named = {str(match.lastgroup) for match in _NAME.finditer(_NOT_THE_NAME.sub(" ", text))}
    if not named:
        return Heading(coded, unit) if coded else None
    if len(named) > 1:
        return Heading(topic=Topic.OTHER)
    return _about_hormone(coded or named.pop(), text, unit, name)


def mentions_analyte(text: str) -> bool:
    """Whether a text may name a hormone. This is a quick first look, which lets some others pass."""
    return any(code in LOINC for code in _LOINC_CODE.findall(text)) or bool(
        _NAME.search(_separated(fold(_CAPITALISED.sub(" ", text[:LONGEST_FIELD]))))
    )


def _separated(text: str) -> str:
    text = _VISIT_T.sub(r"\1tp\2", _VARIABLE.sub(_spelt_out, text))
    return _PREFIX.sub(lambda match: f" {match[0]} ", text)


def _spelt_out(variable: re.Match[str]) -> str:
    """A survey's variable in words. The suffix LC marks the code for "below the limit of detection"."""
    return f"{variable[1]} {variable[2]} {'si' if variable[3] else 'blq' if variable[4] else ''}"


def _dose(text: str) -> Heading | None:
    """The heading of a name that speaks of a drug. "300ugT4_TSH" is a hormone's, in a series of that dose."""
    drugs, rest = take_drugs(text)
    named = {str(match.lastgroup) for match in _NAME.finditer(_separated(rest))}
    if "tsh" in named or (named and re.search(r"\d[um]c?gt[34]", text)):
        return None
    if not drugs and (_DOSE_WORD.search(rest) or MASS.search(rest)):
        drugs = [_DRUG_OF[role] for role in named]
    return _about_drugs(drugs, text) if drugs else None


def _about_drugs(drugs: list[str], text: str) -> Heading:
    words = words_of(text)
    if _TIME_WORD.search(words):
        return Heading(topic=Topic.DOSE_TIME)
    mass = MASS.search(text)
    if _UNIT_WORD.search(words) and not mass:
        return Heading("unit")
    if len(drugs) > 1 or _NOT_AN_AMOUNT.search(words):
        return Heading(topic=Topic.DOSE)
    return dose_heading(drugs[0], text)


def dose_heading(drug: str, text: str) -> Heading:
    """The unit and schedule that a folded name gives to a column of amounts."""
    mass = MASS.search(text)
    weekly = WEEKLY.search(text) or re.search(r"(?<![a-z])week(?![ _]?\d)", text)
    unit = mass[0] if mass else _foreign_unit(WEEKLY.sub("", DAILY.sub("", without_drugs(text))), text)
    schedule = traits(daily=DAILY.search(text), single="single" in text, change=_FROM_THEN_ON.search(text))
    return Heading(drug, f"{unit or ''}/week" if weekly else unit, schedule)


def _about_hormone(role: str, text: str, unit: str | None, name: str) -> Heading | None:
    """The heading of a name that mentions one hormone: its results, its unit, or something about it."""
    when = _WHEN.search(text)
    text = _WHEN.sub(" ", text)
    rest = _NAME.sub(" ", _NOT_THE_NAME.sub(" ", text))
    words = " ".join(_TOKEN.findall(_MINUTES.sub(" mins", rest)))
    if _TIME_WORD.search(words):
        return None
    hormone = _hormone(role, words)
    if _UNIT_WORD.search(words) and not unit:
        return Heading("unit", subject=hormone.role)
    if "%" in text or _OTHER_MEASURE.search(re.sub(r"\bgen\w* i+\b", "", words)):
        topic = topic_of(words, RESULT_TOPICS) or Topic.OTHER
        return Heading("ignore", unit, topic=topic, subject=hormone.role)
    unit = unit or hormone.unit or _foreign_unit(rest, name)
    return replace(hormone, unit=unit, qualifier=when[0] if when else _qualifier(words, name))


def _hormone(role: str, words: str) -> Heading:
    """The heading of a hormone's results, free or total as its other words say."""
    words, derived = re.subn("derived from total", "", words)
    has_forms = role in _DRUG_OF
    free = _FREE.search(words)
    total = _TOTAL.search(words)
    if has_forms and free:
        if total:
            return Heading(topic=Topic.OTHER)
        role = f"f{role}"
    is_si = "si" in words.split()
    found = traits(
        bare=has_forms and not (free or total),
        doubtful=_unknown_words(words),
        replicate=_REPLICATE.search(words),
        derived=derived,
        si=is_si,
    )
    return Heading(role, ACCEPTED_UNITS[role][0] if is_si else None, found)


def _qualifier(words: str, name: str) -> str:
    """The words that are not part of the hormone's name, in the spelling of the file."""
    words = words.replace("derived from total", "")
    kept = [word for word in words.split() if _MAY_QUALIFY.fullmatch(word) or _unknown_words(word)]
    spellings = {fold(word): word for word in _TOKEN.findall(name)}
    return " ".join(spellings.get(word) or re.sub(r"^tp(?=\d)", "T", word) for word in kept)


def _foreign_unit(text: str, name: str) -> str | None:
    """An unknown unit in a name. Unknown words in brackets count, so that they are asked about."""
    for inside in bracketed(text):
        words = " ".join(re.findall(r"[^\W\d_]+", inside))
        if _unknown_words(words) and not time_points([inside]):
            written = (part for part in bracketed(name) if fold(part) == inside)
            return next(written, as_written(inside, name))
    unit = other_unit(_HARMLESS.sub("~", text))
    return unit and as_written(unit, name)


def _unknown_words(words: str) -> bool:
    for known in (_HARMLESS, _FREE, _TOTAL, _REPLICATE):
        words = known.sub("", words)
    return bool(re.search(r"\w", words))
