"""Which hormone a coded test stands for, from its LOINC code and its names."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption, role_choices
from lfm_core.reading.cells.analytes import LOINC, MOLAR_CODES, mentions_analyte
from lfm_core.reading.cells.durations import time_points
from lfm_core.reading.cells.headings import Vocabulary
from lfm_core.reading.cells.meanings import Heading, Trait
from lfm_core.reading.limits import MAX_COLUMNS, check_limit
from lfm_core.reading.options import HORMONE_ROLES, RESULT_ROLES
from lfm_core.reading.results import ColumnUse
from lfm_core.reading.text import LONGEST_FIELD, quoted
from lfm_core.records.units import FREE_OF_TOTAL, QUANTITY_LABELS

_LOINC_SHAPE = re.compile(r"\d{3,7}-\d")


class Meaning(NamedTuple):
    """What a test is. `label` is the name under which the user can give it another role."""

    label: str
    heading: Heading
    doubts: tuple[Assumption, ...] = ()
    left_out: str | None = None
    is_nameless: bool = False

    @property
    def role(self) -> str:
        return self.heading.role

    @property
    def delay_h(self) -> float | None:
        """The time point in a name such as "TSH 30 min"."""
        qualifier = self.heading.qualifier
        return (time_points([qualifier]) or {}).get(qualifier) if qualifier else 0.0


class Catalogue:
    """The tests that a file holds."""

    def __init__(self, roles: Mapping[str, str]) -> None:
        self._vocabulary = Vocabulary(roles)
        self._known: dict[tuple[tuple[str, ...], tuple[str, ...]], Meaning] = {}

    def meaning(self, codes: tuple[str, ...], names: tuple[str, ...]) -> Meaning:
        """The meaning of a test with these codes and names, any of which may be empty."""
        if (codes, names) not in self._known:
            check_limit(len(self._known), MAX_COLUMNS, "different tests")
            self._known[codes, names] = self._identify(_present(codes), _present(names))
        return self._known[codes, names]

    @property
    def hormone_names(self) -> set[str]:
        return {
            name for (_, names), meaning in self._known.items() if meaning.role != "ignore" for name in names
        }

    def columns(self) -> list[ColumnUse]:
        """The tests, by label. A label that two codes share is listed with the role that is in use."""
        uses: dict[str, ColumnUse] = {}
        for meaning in self._known.values():
            if meaning.label not in uses or meaning.role != "ignore":
                uses[meaning.label] = ColumnUse(meaning.label, meaning.role, is_test=True)
        return list(uses.values())

    def _identify(self, codes: list[str], names: list[str]) -> Meaning:
        loinc = next((code for code in codes if code in LOINC), None)
        # A local code, such as "FT4", is a name of last resort.
        spellings = names or [code for code in codes if code != loinc]
        for label in (*names, *codes):
            if (heading := self._vocabulary(label)).is_chosen:
                role = heading.role if heading.role in RESULT_ROLES else "ignore"
                return Meaning(label, replace(heading, role=role))
        if not any(self._vocabulary(name).topic for name in names if mentions_analyte(name)):
            spellings = [*spellings, *(code for code in codes if code != loinc)]
        named = [name for name in spellings if self._vocabulary(name).role in RESULT_ROLES]
        label = min(named, key=self._vagueness, default=next(iter(names + codes), "(unnamed test)"))
        if loinc:
            return self._by_code(loinc, label)
        if not named:
            return Meaning(
                label, Heading(), is_nameless=not re.search(r"[^\W\d_]{2}", " ".join(names + codes))
            )
        return _by_name(label, self._vocabulary(label), codes)

    def _vagueness(self, name: str) -> int:
        return len(self._vocabulary(name).traits & {Trait.BARE, Trait.DOUBTFUL})

    def _by_code(self, loinc: str, label: str) -> Meaning:
        """A test by its LOINC code, which also fixes the kind of its unit. Its name must agree."""
        role = LOINC[loinc]
        named = self._vocabulary(label)
        kind = Trait.BY_MOLES if loinc in MOLAR_CODES else Trait.BY_MASS
        meaning = Meaning(label, Heading(role, named.unit, frozenset({kind}), qualifier=named.qualifier))
        clash = f"LOINC {loinc} is {QUANTITY_LABELS[role]}, but the test is called {quoted(label)}"
        could_be = (named.role, FREE_OF_TOTAL.get(named.role) if Trait.BARE in named.traits else None)
        if named.role in HORMONE_ROLES and role not in could_be:
            return meaning._replace(left_out=f"{clash}; to read it, give it its role")
        if named.role == "ignore" and mentions_analyte(label):
            return meaning._replace(doubts=(causes.CODE_TRUSTED.about(clash=clash),))
        return meaning


def _present(texts: tuple[str, ...]) -> list[str]:
    return [text[:LONGEST_FIELD] for text in texts if text]


def _by_name(label: str, heading: Heading, codes: list[str]) -> Meaning:
    """A test by its name. Another LOINC code may be for cord blood or a dried spot, or follow a stimulus."""
    code = next(filter(_LOINC_SHAPE.fullmatch, codes), None)
    if code is None or heading.role not in HORMONE_ROLES:
        return Meaning(label, heading)
    choices = role_choices(label, heading.role, "ignore")
    return Meaning(label, heading, (causes.UNKNOWN_CODE.about(*choices, column=quoted(label), code=code),))
