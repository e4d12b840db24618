"""What the comments beside a sample say about the patient: pregnancy, infancy, and what disturbs the assays.

A comment is read clause by clause. Where it is unclear, as in "pregnant?", the condition is taken to hold,
because that only withholds a verdict, and the warning tells the reader why.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

# A longer text is a letter or a leaflet, and only its beginning is read.
LONGEST_REMARK = 2_000

# The words for pregnancy in many languages, and its shorthand: 28/40, GA, SSW and SA.
_PREGNANCY = re.compile(
    r"pregnan(?!cies)\w*|\bpreg\b|\bgestation\w*|\bgesta[cçnz]\w*|\bgr[aá]vid(?!a ?\d|ity)\w*|\btrimenon"
    r"|\b(1st|2nd|3rd|first|second|third) trimester|^trimest\w*|\bantenatal|\b\d{1,2}(\+\d)?/40\b"
    r"|^ga\b(?=.*\d)|\b\w*schwanger\w*|(?<![a-z])ssw\b|enceinte|grossesse|\b\d{1,2} ?sa\b|embaraz\w*|incinta"
    r"|\bedd\b|\b(expected|estimated) (due|date of delivery|delivery)|threatened (miscarriage|abortion)"
    r"|zwanger\w*|ciąż\w*|t[eě]hotn\w*|t[eě]hoten\w*|raskaana|raskaus\w*|terhes\w*|hamile\w*|\bgebe(lik)?\b"
    r"|беремен\w*|вагітн\w*|έγκυ\w*|εγκυμ\w*|妊娠|妊婦|[怀懷]?孕|임신|حامل"
)
_PREGNANCY_IS_OVER = re.compile(
    r"post[- ]?(partum|natal)|puerper|\b(after|since) (the )?(delivery|birth)|^delivered|gave birth|miscarr"
    r"|pregnancy loss|\babort|termination of preg|breast[- ]?feeding|entbind|entbunden|wochenbett|fehlgeburt"
    r"|accouch|fausse couche|p[oó]s[t]?[- ]?parto|bevalling|miskraam|после родов|产后|産後|산후"
)
# An end that only threatens, or that is an earlier pregnancy's.
_NO_END = re.compile(r"\b(threatened|previous|prior|past|recurrent|history of|h/o|risk of) $")
_INFANCY = re.compile(r"^(newborn|neonat|infant\b|neugeboren|säugling|nouveau-né|recién nacid|新生[儿児])")
_INTERFERENTS = {
    "biotin": re.compile(
        r"bioti+n\w*|biotyn\w*|\bvit(amine?|\.)? ?(b ?-?7|h)\b|qizenday|биотин\w*|生物素|ビオチン|비오틴"
    ),
    # A tube's lithium heparin is no treatment.
    "heparin": re.compile(
        r"(?<!lithium )(?<!li-)(?<!li )\b(h[eé]parine?a?|enoxaparin\w*|dalteparin\w*|lmwh)\b"
        r"(?![- ]?(plasma|tube))"
    ),
    "interfering antibodies": re.compile(r"heterophil\w*|\bhama\b"),
    "macro-TSH": re.compile(r"ma[ck]ro[- ]?tsh"),
    "injected TSH": re.compile(r"thyrogen\b|\brh-? ?tsh\b|recombinant (human )?tsh|thyrotropin alfa"),
}

# Only these may stand between a word and what it qualifies, as in "not known to be pregnant". With any word
# allowed, "stopped methimazole as pregnant" would deny the pregnancy.
_FILLERS = (
    r"[- ]((a|an|any|the|her|of|for|on|to|be|get|become|known|currently|current|longer|yet|taking|using"
    r"|signs?|evidence|\w+ n?or|high-dose|mehr|der|einer?|de|di|du|la|le|une?|del|est[aá]|toma) ){0,3}$"
)
_DENIED_BEFORE = re.compile(
    r"\b(not|non|no|never|denies|without|off|stopped|discontinued|negative|nicht|keine?|ohne|pas|sans|sin"
    rf"|não|sem|senza|niet|geen|ikke|inte|ej|ei|nie|не|нет|без){_FILLERS}|(\bnon|[未非无無否不避])$"
)
_NO = r"(no|nein|non|não|nee|nej|nie|нет|false|none|否|なし|无|değil)"
_DENIED_AFTER = re.compile(
    # An answer, as in "Pregnant (Y/N): N" or "pregnant? no".
    rf"^[^:=]*[:=] ?((n|0|f|-+|–|n/?a)$|(not|{_NO})\b)|^( test| status| use)?\W*{_NO}\W*$"
    # A verdict, as in "pregnancy test negative" or "biotin 10 mg stopped".
    r"|^( (test|status|interference|is|was|has been|now|\d+ ?mg))*\W*(neg|negati\w+|excluded|ruled out|denied"
    r"|stopped|discontinued|held|paused|abgesetzt|pausiert|ausgeschlossen|arrêtée?|exclue)\b"
    r"|^-free|していない"
)
# A pregnancy that is wished for, past, or someone else's.
_NOT_NOW_BEFORE = re.compile(
    r"\b(plans?|planning|wish\w*|wants?|trying|hop\w+|consider\w*|if|avoid|geplante|désir|projet|deseo|busca"
    r"|планир\w*|was|before|pre|prior|previous|past|last|history|h/o|after|post|vor|nach|avant|après|antes"
    rf"|(wife|partner|mother|maternal|sister|daughter)( is)?){_FILLERS}"
)
_NOT_NOW_AFTER = re.compile(
    r"^\W*(plan\w*|desired|wish\w*|geplant|希望|前|(age )?at birth|in (19|20)\d\d|.*\byears? ago)"
    # A test or a field that has no answer, or only a survey's code.
    r"|^ test\W*$|^[^:=]*[:=] ?(unknown|\?)?$|^ status: [2-9]$"
)
# Words by which something is taken regularly, and so goes on after the visit.
_REGULAR = re.compile(r"\b(start\w*|began|daily|every day|long[- ]term|täglich|seit)\b|/ ?d(ay)?\b")
_WISH = re.compile(r"wunsch|wens")
# Laboratories append the same advice and the same table of ranges to everyone's result.
_GENERAL_ADVICE = re.compile(
    r"\b(patients|individuals|women|this (assay|test|method)|(samples|specimens) (should|from))\b"
)
_ABOUT_RANGES = re.compile(r"\d[.,]\d+ ?(-|–|to) ?\d|\b(ranges?|intervals?|reference|referenz\w*)\b")

# A gestational age, as in "12+3 weeks", "28/40" or "week: 12", but not the "in 4 weeks" of the next visit.
_WEEK_WORD = r"(?:weeks?|wks?|w|ssw|sa|wochen?|semanas?|semaines?|settiman[ae]|weken|недел\w*|[周週주])"
_WEEKS = re.compile(
    rf"(?<!in )(?<![\d.+])(\d{{1,2}})(?:\+\d|\.\d?|th)? ?(?:{_WEEK_WORD}(?![a-z])|/40)"
    rf"|(?:\b{_WEEK_WORD}|\bga|gestational age)\)?:? ?(\d{{1,2}})\b"
)
LONGEST_GESTATION_WEEKS = 42
# A later trimester stands for the week in which it begins.
_TRIMESTERS = {
    14: re.compile(r"\b(2nd|second|2\.?) trime|trime\w+:? (2|ii|second)\b"),
    28: re.compile(r"\b(3rd|third|3\.?) trime|trime\w+:? (3|iii|third)\b"),
}


class Pregnancy(NamedTuple):
    """What a comment says of pregnancy. `weeks` is the gestational age, or the least that it can be."""

    is_pregnant: bool
    weeks: int | None = None


def pregnancy_in(remarks: Iterable[str]) -> Pregnancy | None:
    """Read whether one visit's comments say that the patient is pregnant or is not. None if neither."""
    texts = [text for text in map(_plain, remarks) if not _GENERAL_ADVICE.search(text)]
    answers = {_says_pregnant(clause) for text in texts for clause in _clauses(text)}
    if True in answers:
        about_pregnancy = [text for text in texts if _PREGNANCY.search(text)]
        return Pregnancy(True, _gestational_weeks("; ".join(about_pregnancy)))
    return Pregnancy(False) if False in answers else None


def names_an_infant(remarks: Iterable[str]) -> bool:
    """Tell whether a comment calls the patient a newborn or an infant."""
    return any(_INFANCY.search(clause) for remark in remarks for clause in _clauses(_plain(remark)))


def interferents_in(remarks: Iterable[str]) -> tuple[str, ...]:
    """List what the comments name, and do not deny, of the things that disturb thyroid assays."""
    clauses = _own_clauses(remarks)
    return tuple(
        name
        for name, pattern in _INTERFERENTS.items()
        if any(not _is_denied(match) for clause in clauses for match in pattern.finditer(clause))
    )


def biotin_goes_on(remarks: Iterable[str]) -> bool | None:
    """Read whether biotin is taken regularly from this visit on. None if the comments do not name it."""
    matches = [
        match for clause in _own_clauses(remarks) for match in _INTERFERENTS["biotin"].finditer(clause)
    ]
    if not matches:
        return None
    return any(_REGULAR.search(match.string) and not _is_denied(match) for match in matches)


def _own_clauses(remarks: Iterable[str]) -> list[str]:
    """List the clauses of the comments that are about this patient."""
    texts = [text for text in map(_plain, remarks) if not _GENERAL_ADVICE.search(text)]
    return [clause for text in texts for clause in _clauses(text)]


def _plain(remark: str) -> str:
    return " ".join(
        unicodedata.normalize("NFKC", remark[:LONGEST_REMARK]).casefold().replace("_", " ").split()
    )


def _clauses(text: str) -> Iterator[str]:
    """Split at punctuation, but not within a decimal number, nor after the dot of "12. SSW" or "vit. B7"."""
    return (clause.strip() for clause in re.split(r"[;|。、]|,(?!\d)|(?<!\d)(?<!vit)\. | but ", text))


def _says_pregnant(clause: str) -> bool | None:
    """Read one clause: True for a pregnancy now, False for its denial or its end, and None for neither."""
    end = _PREGNANCY_IS_OVER.search(clause)
    if end and "pregnant" not in clause and not (_is_denied(end) or _NO_END.search(clause[: end.start()])):
        return False
    match = _PREGNANCY.search(clause)
    if match is None or (_ABOUT_RANGES.search(clause) and not clause.startswith("pregnant ")):
        return None
    if _is_denied(match):
        return False
    before = clause[: match.start()]
    after = clause[match.end() :]
    if _NOT_NOW_BEFORE.search(before) or _NOT_NOW_AFTER.search(after) or _WISH.search(match[0]):
        return None
    return True


def _is_denied(match: re.Match[str]) -> bool:
    before = match.string[: match.start()]
    after = match.string[match.end() :]
    return bool(_DENIED_BEFORE.search(before) or _DENIED_AFTER.search(after))


def _gestational_weeks(text: str) -> int | None:
    found = [int(before or after) for before, after in _WEEKS.findall(text)]
    found += [week for week, pattern in _TRIMESTERS.items() if pattern.search(text)]
    return next((weeks for weeks in found if 0 < weeks <= LONGEST_GESTATION_WEEKS), None)
