"""Finding a unit in a name or a cell, whether or not it is one that is accepted."""

import re
from functools import lru_cache

from lfm_core.reading.text import LONGEST_FIELD, any_of, fold
from lfm_core.records.units import ACCEPTED_UNITS, standard_unit

_CONCENTRATION = re.compile(
    r"(?:(?<![a-z])|(?<=tsh))(?:micro|mikro|milli|mc|mk|[munpfk?\ufffdæ])?[ _.-]?"
    r"(?:mol|g|(?:intl?[ ._]*)?(?:\[iu\]|i\.?u|u\.?i|i\.?e|u|e|units?)|(?:me|ed|mo|ne|j\.?m)(?=\.?/))\.?"
    r"(?:[ /_.*]{0,3}(?:per[ _]?)?(?:100 ?ml|[dmu]?(?:lit(?:er|re)|l))(?:\^?-1)?(?![a-z])|(?<=g) ?%)"
)
MASS = re.compile(r"(?<![a-z])(?:[u?\ufffd]g|mcg|mkg|mi[ck]rogram\w*|mg)(?![a-z])")
_OTHER_UNIT = any_of(
    r"mm\s?hg kpa ppm ppb [mnp]m"
    r" [^\W\d_]{1,10}/(?:[a-z]{1,2}|\d*[a-z]{0,5}lit\w+|\d+[a-z]+|[a-z]?[^\W\da-z_]{1,8})"
)
DAILY = re.compile(
    r"(/|_|\b(per|pro|par|al|a) ?)(d|day|die|tag|j|jour|dia|dag|sut|dobe|den|日|24"
    r" ?h)(?![a-z])|daily|ta(e)?glich|tages"
    r"|quotidien|diari[ao]|giornalier|dagelijks|dagdos|(?<![a-z])(od|qd)(?![a-z])"
)
_BODY_UNIT = re.compile(r"[(\[](?:kg|lbs?|cm|m?l|bpm|/min|mm ?hg|%|°c|\d+\S*/[a-z]?l)[)\]]")
_NO_UNIT = re.compile(r"n/[ad]|y/n|m/f|dd/mm|mm/dd|w/o|yes/no")


_POWERS = {"": 0, "d": -1, "c": -2, "m": -3, "u": -6, "µ": -6, "n": -9, "p": -12, "f": -15}
_UCUM = re.compile(
    r"(?:10[*^](?P<power>-?\d\d?)\.)?(?P<prefix>[muµnpf]?)(?P<kind>mol|g|\[[iI]U\]|I?U)"
    r"[/.](?P<volume>[dcmu]?)[lL](?:-1)?"
)


@lru_cache(maxsize=256)
def accepted_unit(role: str, written: str) -> str | None:
    """The accepted unit of a hormone that `written` spells, also in Cyrillic or in UCUM; else None.

    UCUM can spell one unit in many ways: fmol/mL is pmol/L, and what stands in braces is a remark.
    """
    if role not in ACCEPTED_UNITS or len(written) > LONGEST_FIELD:
        return None
    plain = re.sub(r"\{[^{}]*\}", "", written)
    equals = (unit for unit in ACCEPTED_UNITS[role] if is_ucum(plain) and _size(unit) == _size(plain))
    return standard_unit(role, plain) or standard_unit(role, fold(plain)) or next(equals, None)


def is_ucum(written: str) -> bool:
    """Whether this is a well-formed UCUM code of a concentration."""
    return bool(_UCUM.fullmatch(written))


def _size(unit: str) -> tuple[str, int] | None:
    """What a UCUM unit counts, and the power of ten of it in a litre."""
    match = _UCUM.fullmatch(unit)
    if match is None:
        return None
    kind = "U" if "U" in match["kind"] else match["kind"]
    return kind, int(match["power"] or 0) + _POWERS[match["prefix"]] - _POWERS[match["volume"]]


def stated_unit(name: str) -> str | None:
    """The concentration or mass unit in a name, as written where possible."""
    text = fold(name)
    match = _CONCENTRATION.search(text) or MASS.search(text)
    return as_written(match[0], name) if match else None


def looks_like_unit(text: str) -> bool:
    """Whether a text is a unit and nothing else, accepted or not."""
    folded = fold(text).strip("()[] ")
    patterns = (_CONCENTRATION, MASS, _OTHER_UNIT)
    return not _NO_UNIT.fullmatch(folded) and any(pattern.fullmatch(folded) for pattern in patterns)


def take_concentration(text: str, name: str) -> tuple[str | None, str]:
    """The unit in `text`, which is the folded `name`, and the text without it."""
    match = _CONCENTRATION.search(text)
    return (as_written(match[0], name), _CONCENTRATION.sub(" ", text)) if match else (None, text)


def other_unit(text: str) -> str | None:
    """The unit in a folded text that is neither a concentration nor a mass."""
    match = _OTHER_UNIT.search(text.replace("_", " "))
    return match[0] if match and not _NO_UNIT.fullmatch(match[0]) else None


def is_dose_unit(text: str) -> bool:
    """Whether a text holds a mass that is not per volume: "µg", "mg/day" or "mcg/kg"."""
    folded = fold(text[:LONGEST_FIELD])
    is_ratio = _CONCENTRATION.search(folded) or re.search(r"g ?/ ?(g|mg|m?mol|24|min)", folded)
    return bool(MASS.search(folded)) and not is_ratio


def names_measurement(name: str) -> bool:
    """Whether a name has a unit that no dose and no identifier has, as "Waga (kg)" does."""
    return bool(stated_unit(name) or _BODY_UNIT.search(fold(name))) and not is_dose_unit(name)


def bracketed(name: str) -> list[str]:
    """Each text that stands in brackets in a name."""
    return re.findall(r"[(\[]([^()\[\]]*)[)\]]", name)


def as_written(folded: str, name: str) -> str:
    """A folded part of a name in the name's own spelling, where it can be found."""
    folded = folded.strip(" _.-")
    match = re.search(re.escape(folded).replace("u", "[uµμ]"), name, re.IGNORECASE)
    return match[0] if match else folded
