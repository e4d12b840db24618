"""What a column holds, judged by its name or by the user's word."""

import re
from collections.abc import Mapping

from lfm_core.reading.analytes import DAILY, Heading, heading, identify, stated_unit
from lfm_core.reading.options import DRUG_ROLES, RESULT_ROLES, TIME_ROLES
from lfm_core.reading.text import LONGEST_FIELD, any_of, fold

UNKNOWN = heading("ignore", "unknown")
CHOSEN_RANK = 9
NAME_RANK = 3
VAGUE_ID_RANK = 1
ELAPSED_UNITS = {
    "min": any_of(r"min mins minutes? minuten minut[oi]s?"),
    "h": any_of(r"h hr hrs hours? std stunden? heures horas ore uren uur"),
    "s": any_of(r"s sec secs seconds? sekunden"),
    "days": any_of(r"d days? tage? jours? dias? giorn[oi] dag dagen"),
    "weeks": any_of(r"wk weeks? wochen? semaines? semanas? settiman[ae] weken"),
    "months": any_of(r"months? monate? mois mes(es)? mes[ei] maand(en)?"),
}
_DATE = any_of(r"\w*date \w*datum fecha data dt dat dtm lbdtc dato дата")
_CLOCK = any_of(r"clock\w* \w*uhrzeit uhr heure hora ora orario tijdstip tod hhmm of\sday klo время")
_TIME = any_of(
    r"\w*time times timestamp timepoint \w*zeit \w*zeitpunkt temps tiempo tempo \w*tijd tid czas when"
)
_UNIT_FIRST = re.compile(r"(minutes|minuten|hours|stunden|days?|weeks?) ")
_ELAPSED = any_of(r"elapsed since after post relative rel offset duration seit nach verstrichen\w*")
_COLLECTED = any_of(
    r"collect\w* coll drawn? taken sampl\w+ specimen \w*entnahme\w* \w*abnahme\w* preleve\w* extrac\w+ toma"
    r" muestra prelievo \w*afname\w* observ\w+ effective obtained ven[ei]puncture phlebotomy bled"
)
_RECEIVED = any_of(r"receiv\w+ receipt \w*eingang\w* recep\w+ recu accettazione ontvang\w+")
_ADMINISTRATIVE = any_of(
    r"report\w* result\w* verif\w+ valid\w+ authori\w+ releas\w+ order\w* request\w* print\w* export\w*"
    r" enter\w+ analy\w+ admi\w+ updated created befund\w* auftrag\w* druck\w* ausgang\w* freigabe\w* rendu"
    r" edition informe solicitud referto refertazione richiesta uitslag\w* rapport\w* aanvraag\w*"
)
# The first match decides. Each entry gives a role, or the topic of a column that is ignored.
_BEFORE_TIMES = (
    (
        "birth",
        r"dob d\so\sb birth\w* born geb gebdat geburt\w* naissance ddn nacimiento nac nascita geboorte\w*",
    ),
    ("age", r"age alter edad eta leeftijd"),
    ("sex", r"sex gender geschlecht sexe sexo sesso geslacht"),
    (
        "other measure",
        r"zone tz prev\w* prior vorwert\w* vorbefund\w* anterior\w* anterieur\w* precedente? fasting",
    ),
)
_DOSE = any_of(r"dos[ei]s? dosage dosing dosierung dosering posologie einnahme\w* tablet")
_AFTER_TIMES = (
    ("flag", r"flag\w* abnormal\w* interpret\w* kennz\w* bewertung"),
    ("comparator", r"comparator operator qualifier sign prefix modifier vorzeichen"),
    ("status", r"status statut estado stato"),
    ("replicate", r"rep replicate repeat duplicate run aliquot"),
    ("unit", r"reference\sunits?"),
    ("drug", r"drug medic\w+ medik\w+"),
    (
        "other measure",
        r"ref\w* rif\w* range norm\w* \w*bereich limit\w* low high sd sem comment\w* notes? panel profile?"
        r" battery order\w* auftrag\w* accession barcode doctor physician provider arzt ward location class"
        r" type",
    ),
    (
        "unit",
        r"units? uom \w*einheit\w* unites? unidad(es)? unita udm um u\sm eenheid enhet valueuom lborresu",
    ),
    (
        "value",
        r"results? values? valuenum \w*wert ergebnis\w* resultat\w* resultados? risultat[oi] esito valeur"
        r" valore? uitslag waarde conc concentration konzentration level reading val lborres",
    ),
    (
        "test",
        r"tests? testname analyt\w* analys[ei]s? analit[oa] analisis? paramet\w+ component hormon[ea]?s?"
        r" assay loinc untersuchung examen esame prueba determinacion bepaling onderzoek investigation"
        r" variable observation lbtest",
    ),
    ("sample", r"sample\w* specimen tube lab\w* probe\w* echantillon muestra campione monster\w* visit row"),
)
_TOPICS_BEFORE = [(topic, any_of(words)) for topic, words in _BEFORE_TIMES]
_TOPICS_AFTER = [(topic, any_of(words)) for topic, words in _AFTER_TIMES]
_PERSON = (
    r"(patient(s|in|en)?|pat|subj(ect)?|participant|proband|person|volunteer|paciente|paziente|sujet|пациент)"
)
_NUMBER = r"(id|nr|no|n|num|number|nummer|numero|code|codice|codigo|identifier|identifiant|ref)"
_NAME = (
    r"((last|first|family|given|full|sur|fore|nach|vor) ?)?name|nom|prenom|apellidos?|nombre|cognome|nome"
    r"|(achter|voor)?naam"
)
# Each must match a whole name: "patient weight" and "nurse name" identify nobody.
_PATIENT_RANKS = [
    (rank, re.compile(pattern))
    for rank, pattern in (
        (5, r"(.* )?(mrn|nhs|pid|usubjid|ipp|nhc|bsn|fiscale|medical record|hospital (no|number))( .*)?"),
        (5, rf"(chi|urn?|nhi|cpr|ssn|ahv|personnummer|chart)( {_NUMBER})?|hosp(ital)? {_NUMBER}"),
        (5, rf"(\w+ )?({_PERSON}|pt) ?{_NUMBER}|{_NUMBER}( d[eu]l?)? ({_PERSON}|pt)"),
        (NAME_RANK, rf"({_PERSON}( s)? ?)?({_NAME})( ({_NAME}))?(( d[eu]l?)? {_PERSON})?|{_PERSON}"),
        (2, r"(patient )?initials|animal( id)?|client"),
        (VAGUE_ID_RANK, rf"(study |record )?id|study {_NUMBER}|(case|fall) ?{_NUMBER}?"),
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


def elapsed_unit(words: str) -> str | None:
    return next((unit for unit, pattern in ELAPSED_UNITS.items() if pattern.search(words)), None)


def _chosen(name: str, role: str) -> Heading:
    guess = _guess(name)
    unit, traits = None, frozenset[str]()
    if role in TIME_ROLES:
        guess = _time(_words(name)) or heading(role, unit=elapsed_unit(_words(name)))
        unit, traits = guess.unit, guess.traits
    elif role in (*RESULT_ROLES, "value"):
        unit = guess.unit if guess.role == role else stated_unit(name)
        traits = guess.traits & {"single", "derived"}
    if role in DRUG_ROLES and DAILY.search(fold(name)):
        traits |= {"daily"}
    return Heading(role, unit, traits | {"chosen"}, CHOSEN_RANK, guess.minutes)


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))))


def _guess(name: str) -> Heading:
    if len(name) > LONGEST_FIELD or not re.search(r"[^\W\d_]|\d{4}-\d(?!\d)", name):
        return UNKNOWN
    words = _words(name)
    time = _time(words)
    # "Hours after levothyroxine" is a time, although it names a drug.
    if (
        time
        and "elapsed" in time.traits
        and (time.unit or _TIME.search(words))
        and not re.match(r"\W*(tsh|f?t[34])", fold(name))
    ):
        return time
    if analyte := identify(name):
        return analyte
    for topic, pattern in _TOPICS_BEFORE:
        if pattern.search(words):
            return heading("ignore", topic)
    if _DOSE.search(words):
        daily = "daily" if DAILY.search(fold(name)) else ""
        return heading("ignore", "dose time" if time and not daily else "dose", daily, unit=stated_unit(name))
    if time and (time.unit is None or not stated_unit(name)):
        return time
    return _other(name, words)


def _other(name: str, words: str) -> Heading:
    for rank, pattern in _PATIENT_RANKS:
        if pattern.fullmatch(words):
            return heading("patient", rank=rank)
    for topic, pattern in _TOPICS_AFTER:
        if pattern.search(words):
            is_role = topic in ("unit", "value", "test")
            return heading(topic, unit=stated_unit(name)) if is_role else heading("ignore", topic)
    return UNKNOWN


def _time(words: str) -> Heading | None:
    words = re.sub(r"\b(dd mm|mm dd|yyyy|yy)\b", " ", words)
    formatted = bool(re.search(r"\bh?h ?mm\b|\b(24|12) ?h", words))
    is_date, is_clock = _DATE.search(words), _CLOCK.search(words)
    unit = None if formatted or is_date or is_clock else elapsed_unit(words)
    core = re.sub(r"^(t|study|visit) ", "", words)
    # "Minutes from start" is a time; "min value" is not.
    only_unit = unit and (ELAPSED_UNITS[unit].fullmatch(core) or (_UNIT_FIRST.match(core) or core != words))
    relative = _ELAPSED.search(words)
    verb = re.sub(r"^(sample|specimen|blood) (?=\w+(ed|en|wn)\b)| (at|on|am|le|il)$", "", words)
    event = any(pattern.fullmatch(verb) for pattern in (_RECEIVED, _COLLECTED))
    event = event and not re.fullmatch(r"samples?|specimen|muestra|observation", words)
    named = is_date or is_clock or _TIME.search(words) or words in ("t", "elapsed", "year")
    if not (named or event or (only_unit and words not in ("s", "d")) or (unit and relative)):
        return None
    return heading(
        "date" if is_date else "time",
        "clock" if is_clock or (formatted and not relative) else "",
        "elapsed" if relative else "",
        "year" if words == "year" else "",
        unit=unit,
        rank=_event_rank(words),
    )


def _event_rank(words: str) -> int:
    """The time of the draw is wanted; the laboratory's own times serve only in its absence."""
    if _RECEIVED.search(words):
        return 2
    if _ADMINISTRATIVE.search(words):
        return 1
    return 4 if _COLLECTED.search(words) else 3
