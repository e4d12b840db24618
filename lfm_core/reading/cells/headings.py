"""What a column holds, judged by its name or by the user's word."""

import re
from collections.abc import Mapping
from dataclasses import replace

from lfm_core.reading.cells.analytes import dose_heading, identify
from lfm_core.reading.cells.durations import ELAPSED_UNITS, elapsed_unit
from lfm_core.reading.cells.meanings import (
    LAST_TOPICS,
    PERSONAL_TOPICS,
    RESULT_TOPICS,
    ROW_TOPICS,
    Event,
    Heading,
    Identifier,
    Topic,
    Trait,
    topic_of,
    traits,
)
from lfm_core.reading.cells.written_units import DAILY, bracketed, other_unit, stated_unit
from lfm_core.reading.options import DRUG_ROLES, RESULT_ROLES, TIME_ROLES
from lfm_core.reading.text import LONGEST_FIELD, any_of, fold, words_of

UNKNOWN = Heading(topic=Topic.UNKNOWN)
_DATE = any_of(
    r"\w*date \w*datum fecha data dt dat dtm lbdtc dato 日付 日期 採血日 採取日 検査日 날짜 검사일 채혈일 วันที่"
)
_CLOCK = any_of(r"clock\w* \w*uhrzeit uhr heure hora ora orario tijdstip tod hhmm of\sday klo vremya")
_TIME = any_of(
    r"\w*time times timestamp timepoint \w*zeit \w*zeitpunkt temps tiempo tempo \w*tijd tid czas when"
    r" epoch unix 时间 時間 時刻 시간"
)
_UNIT_FIRST = re.compile(r"(minutes|minuten|hours|stunden|days?|weeks?) ")
_BEFORE = any_of(r"before prior")
_ELAPSED = any_of(
    r"elapsed since after post before prior relative rel offset duration seit nach verstrichen\w*"
)
_COLLECTED = any_of(
    r"collect\w* coll drawn? taken sampl\w+ specimen \w*entnahme\w* \w*abnahme\w* preleve\w* extrac\w+ toma"
    r" muestra prelievo \w*afname\w* observ(?:ed|ation)"
    r" effective obtained ven[ei]puncture phlebotomy bled"
)
_RECEIVED = any_of(r"receiv\w+ receipt \w*eingang\w* recep\w+ recu accettazione ontvang\w+")
_ADMINISTRATIVE = any_of(
    r"report\w* result\w* verif\w+ valid\w+ authori\w+ releas\w+ order\w* request\w* print\w* export\w*"
    r" enter\w+ analy\w+ admi\w+ updated created store\w* befund\w* auftrag\w*"
    r" druck\w* ausgang\w* freigabe\w* rendu"
    r" edition informe solicitud referto refertazione richiesta uitslag\w* rapport\w* aanvraag\w*"
)
_OTHER_EVENT = any_of(r"diagnos\w* surgery operation op onset enrol\w* consent discharge\w* death referral")
_DOSE = any_of(r"dos[ei]s? dosage dosing dosierung dosering posologie einnahme\w* tablet\w* amt")
_LONG_ROLES = {
    "unit": any_of(
        r"units? uom \w*einheit\w* unites? unidad(es)? unita udm um u\sm eenheid enhet valueuom lborresu"
        r" 单位 単位 單位 단위"
    ),
    "value": any_of(
        r"results? values? valuenum \w*wert ergebnis\w* resultat\w* resultados? risultat[oi] esito valeur"
        r" valore? uitslag waarde conc concentration konzentration level reading a?val lborres 结果 結果 결과"
    ),
    "test": any_of(
        r"tests? testname analyt\w* analys[ei]s? analit[oa] analisis? paramet\w+ component hormon[ea]?s?"
        r" assay loinc untersuchung examen esame prueba determinacion bepaling onderzoek investigation"
        r" variable observation lbtest lab\sname 项目 項目 항목 검사명"
    ),
}
_DESIGN_ROLES = {
    "group": re.compile(
        r"((study|treatment|trial|patient|dose) )?(group|arm|cohort|gruppe|groupe|grupo|gruppo|groep)("
        r" name| id)?"
    ),
    "occasion": re.compile(
        r"((study|treatment) )?(periode?|phase|occasion|occ|session|visite?|besuch|visita)("
        r" (no|nr|number|num|name))?|(redcap )?event name"
    ),
}
# Databases run such words together, as in "labresultoffset".
_RUN_TOGETHER = "patient|subject|unit|stay|id|lab|result|offset|name|value|test|date|time|sample|text"
_COMPOUND = re.compile(rf"(?:{_RUN_TOGETHER}){{2,5}}")
_STUDY_DAYS = ("ADY", "LBDY")  # as CDISC names them
_NOT_A_UNIT_OF_TIME = any_of(
    r"local utc gmt nominal actual planned approx\w* decimal [dmyhs]+ relative elapsed"
)
_IN_SEQUENCE = any_of(
    r"(pre|post)\w* before after vor\w* nach\w* visit\w* [vt]\d+ baseline follow\w* fu\d* end final trimester"
)
_PERSON = (
    r"(patient(s|in|en)?|pat|subj(ect)?|participant|proband|person|volunteer|paciente|paziente|sujet"
    r"|pa[ct]s?[ij]ent|患者)"
)
_NUMBER = r"(id|nr|no|n|num|number|nummer|numero|code|codice|codigo|identifier|identifiant|ref)"
_NAME = (
    r"((last|first|family|given|full|sur|fore|nach|vor) ?)?name|nom|prenom|apellidos?|nombre|cognome|nome"
    r"|(achter|voor)?naam"
)
# Each must match a whole name: "patient weight" and "nurse name" identify nobody.
_IDENTIFIERS = [
    (identifier, re.compile(pattern))
    for identifier, pattern in (
        (
            Identifier.NUMBER,
            r"(.* )?(mrn|nhs|pid|usubjid|ipp|nhc|bsn|fiscale|medical record|hospital (no|number))( .*)?",
        ),
        (
            Identifier.NUMBER,
            rf"(chi|urn?|nhi|cpr|ssn|ahv|seqn|personnummer|chart)( {_NUMBER})?|hosp(ital)? {_NUMBER}",
        ),
        (
            Identifier.NUMBER,
            rf"({_NUMBER} )?(pesel|prontuario|cpf|dni|rodne cislo|hetu|taj|oib|jmbg|amka|snils|tc kimlik)"
            rf"( {_NUMBER})?|(hasta|protokol) (no|id|numarasi)|nomer (\w+ )?(karty|istorii( bolezni)?)",
        ),
        (Identifier.NUMBER, rf"(\w+ )?({_PERSON}|pt) ?{_NUMBER}|{_NUMBER}( d[eu]l?)? ({_PERSON}|pt)"),
        (Identifier.NAME, rf"({_PERSON}( s)? ?)?({_NAME})( ({_NAME}))?(( d[eu]l?)? {_PERSON})?|{_PERSON}"),
        (
            Identifier.NUMBER,
            fold(
                "(患者|病人|환자) ?(id|编号|編號|番号|번호)|病[历歷][号號]|住院号|门诊号|カルテ番号|등록번호"
            ),
        ),
        (Identifier.NAME, fold("(患者)?(姓名|氏名)|患者名|名前|이름|성명|환자명?")),
        (Identifier.NUMBER, rf"{_PERSON} (unit )?stay {_NUMBER}"),
        (Identifier.INITIALS, r"(patient )?initials|animal( id)?|client"),
        (Identifier.VAGUE, rf"(study |record )?id|study {_NUMBER}|(case|fall) ?{_NUMBER}?"),
    )
]


class Vocabulary:
    """Gives the heading for a name, remembering each for the length of one reading."""

    def __init__(self, overrides: Mapping[str, str]) -> None:
        self._overrides = {fold(name): role for name, role in overrides.items()}
        self._known: dict[str, Heading] = {}

    def __call__(self, name: str) -> Heading:
        if name not in self._known:
            role = self._overrides.get(fold(name)) if self._overrides else None
            self._known[name] = _guess(name) if role is None else _chosen(name, role)
        return self._known[name]

    def overrides(self, name: str) -> bool:
        return bool(self._overrides) and fold(name) in self._overrides


def event_of(words: str) -> Event:
    """What a time is the time of, by the words of its name."""
    if _RECEIVED.search(words):
        return Event.RECEIPT
    if _ADMINISTRATIVE.search(words):
        return Event.REPORT
    if _COLLECTED.search(words):
        return Event.DRAW
    # The date of a diagnosis is no better a guide to the draw than a report's. "Weeks after" it is one.
    is_of_another_event = _OTHER_EVENT.search(words) and not _ELAPSED.search(words)
    return Event.REPORT if is_of_another_event else Event.UNSPECIFIED


def _chosen(name: str, role: str) -> Heading:
    """The heading for a role that the user gave, with as much as the name says besides."""
    guess = _guess(name)
    topic = guess.topic
    words = _words(name)
    if role in TIME_ROLES:
        unit = elapsed_unit(words) or _unknown_time_unit(name) or ("years" if topic is Topic.AGE else None)
        guess = _time(name, words) or Heading(role, unit)
    elif role in DRUG_ROLES:
        guess = dose_heading(role, fold(name))
    elif guess.role == role != "ignore":
        guess = replace(guess, traits=guess.traits & {Trait.DERIVED})
    else:
        qualifier = guess.qualifier or (name if names_person(name) else "")
        guess = Heading(
            role, stated_unit(name) if role in (*RESULT_ROLES, "value") else None, qualifier=qualifier
        )
    chosen = guess.traits | {Trait.CHOSEN}
    if role in TIME_ROLES:
        # An age or a week of pregnancy that times the samples still says what it said.
        chosen |= traits(age=topic is Topic.AGE, gestation=topic is Topic.PREGNANCY)
    return replace(guess, role=role, traits=chosen, event=Event.CHOSEN, identifier=Identifier.CHOSEN)


def _words(name: str) -> str:
    if name.upper() in _STUDY_DAYS:
        return "study day"
    words = words_of(re.sub(r"(?<=\w)\((s|e|n|en)\)", "", name))
    return " ".join(re.findall(_RUN_TOGETHER, words)) if _COMPOUND.fullmatch(words) else words


def _guess(name: str) -> Heading:
    """What a name means by itself."""
    if len(name) > LONGEST_FIELD or not re.search(r"[^\W\d_]|\d{4}-\d(?!\d)", name):
        return UNKNOWN
    words = _words(name)
    time = _time(name, words)
    if time and _is_time_since(time, name, words):
        return time
    return (
        identify(name)
        or _personal(name, words)
        or _unnamed_dose(name, words, time)
        or _time_or_other(name, words, time)
    )


def _is_time_since(time: Heading, name: str, words: str) -> bool:
    """Whether a name is a time although it names a drug, as "Hours after levothyroxine" is."""
    is_timed = time.unit in ELAPSED_UNITS or _TIME.search(words)
    return bool(Trait.ELAPSED in time.traits and is_timed and not re.match(r"\W*(tsh|f?t[34])", fold(name)))


def _personal(name: str, words: str) -> Heading | None:
    topic = topic_of(words, PERSONAL_TOPICS)
    unit = None
    if topic is Topic.AGE:
        unit = elapsed_unit(words) or _unknown_time_unit(name)
    elif topic is Topic.PREGNANCY:
        unit = elapsed_unit(words) or ("weeks" if re.search(r"gestation|^ga$", words) else None)
    return topic and Heading(unit=unit, topic=topic)


def _unnamed_dose(name: str, words: str, time: Heading | None) -> Heading | None:
    if not _DOSE.search(words) or _DESIGN_ROLES["group"].fullmatch(words):
        return None
    daily = DAILY.search(fold(name))
    topic = Topic.DOSE_TIME if time and not daily else Topic.DOSE
    return Heading("ignore", stated_unit(name), traits(daily=daily), topic)


def _time_or_other(name: str, words: str, time: Heading | None) -> Heading:
    if time and (time.unit is None or not stated_unit(name)):
        return time
    for identifier, pattern in _IDENTIFIERS:
        if pattern.fullmatch(words):
            return Heading("patient", identifier=identifier)
    for role, pattern in _DESIGN_ROLES.items():
        if pattern.fullmatch(words):
            return Heading(role)
    return _other(name, words)


def _other(name: str, words: str) -> Heading:
    if re.search(r"\breference units?\b", words):
        return Heading("unit")
    if topic := topic_of(words, RESULT_TOPICS) or topic_of(words, ROW_TOPICS):
        return Heading(topic=topic)
    for role, pattern in _LONG_ROLES.items():
        if pattern.search(words):
            return Heading(role, stated_unit(name) or other_unit(fold(name)))
    if topic := topic_of(words, LAST_TOPICS):
        return Heading(topic=topic)
    unit = None if stated_unit(name) else elapsed_unit(re.sub(r"\b\w{1,2}\b|\bmin\b", "", words))
    return Heading(unit=unit, topic=Topic.DURATION) if unit else UNKNOWN


def _time(name: str, words: str) -> Heading | None:
    """The heading of a name that speaks of a date or a time; None for any other."""
    words = re.sub(r"\b(dd mm|mm dd|yyyy|yy|utc|gmt)\b", " ", words).strip()
    formatted = re.search(r"\bh?h ?mm\b|\b(24|12) ?h", words)
    is_date = _DATE.search(words)
    is_clock = _CLOCK.search(words)
    relative = _ELAPSED.search(words)
    unit = None if any((formatted, is_date, is_clock)) else elapsed_unit(words)
    if not any((is_date, is_clock, _names_time(words), _names_event(words), unit and _is_span(words, unit))):
        return None
    if is_date and relative and (span := elapsed_unit(fold(" ".join(bracketed(name))))):
        # Under "Date (weeks after surgery)" stand numbers.
        is_date = None
        unit = span
    if is_clock and not formatted and (written := _unknown_time_unit(name)):
        # In many languages one word is both the time of day and the time that has passed.
        unit = elapsed_unit(fold(written))
        is_clock, unit = (is_clock, None) if unit == "h" else (None, unit)
    found = traits(
        clock=is_clock or (formatted and not relative),
        elapsed=relative,
        before=unit and _BEFORE.search(words),
        year=words == "year",
    )
    if is_date:
        return Heading("date", None, found, event=event_of(words))
    return Heading("time", unit or _unknown_time_unit(name), found, event=event_of(words))


def _names_time(words: str) -> bool:
    return bool(_TIME.search(words)) or words in ("t", "elapsed", "year") or words.endswith("result offset")


def _names_event(words: str) -> bool:
    """Whether a name says what happened, and so when, as "Collected at" does."""
    verb = re.sub(r"^(sample|specimen|blood) (?=\w+(ed|en|wn)\b)| (at|on|am|le|il)$", "", words)
    is_thing = re.fullmatch(r"samples?|specimen|muestra|observation", words)
    return not is_thing and any(pattern.fullmatch(verb) for pattern in (_RECEIVED, _COLLECTED))


def _is_span(words: str, unit: str) -> bool:
    """Whether a name is a length of time, as "Minutes from start" is and "min value" is not."""
    core = re.sub(r"^(t|study|visit) ", "", words)
    is_unit = ELAPSED_UNITS[unit].fullmatch(core) or _UNIT_FIRST.match(core) or core != words
    return bool((is_unit and words not in ("s", "d")) or _ELAPSED.search(words))


def _unknown_time_unit(name: str) -> str | None:
    """What stands in brackets where a unit would. Numbers under it are asked about."""
    written = (part for part in bracketed(name) if re.fullmatch(r"[^\W\d_]+\.?", part))
    return next((part for part in written if not _NOT_A_UNIT_OF_TIME.search(fold(part))), None)


def names_person(label: str) -> bool:
    """Whether a label is such as "Subject 3"."""
    return bool(re.match(rf"{_PERSON}\b", words_of(label)))


def is_in_sequence(label: str) -> bool:
    """Whether a label is such as "before" or "visit 2"."""
    return bool(_IN_SEQUENCE.search(fold(label)))
