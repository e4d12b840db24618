"""What FHIR and HL7 v2 share: the entries that are gathered from a file, and what stands beside a value.

A `row` is the line of an HL7 segment, or the number of a FHIR resource in the order of the file.
"""

import re
from collections import Counter
from typing import NamedTuple

from lfm_core.reading import causes
from lfm_core.reading.assumptions import Assumption
from lfm_core.reading.cells.meanings import Trait
from lfm_core.reading.cells.numbers import is_missing, parse_number
from lfm_core.reading.cells.ranges import parse_range
from lfm_core.reading.cells.written_units import accepted_unit, is_ucum, stated_unit
from lfm_core.reading.entries import NOTE, Entry, Extract, Identity, Stamp, mention_entries
from lfm_core.reading.limits import MAX_RESULTS, check_limit
from lfm_core.reading.messages.catalogue import Catalogue, Meaning
from lfm_core.reading.messages.times import drop_false_midnights
from lfm_core.reading.text import LONGEST_FIELD, fold, listing, quoted
from lfm_core.records.hormones import HORMONES
from lfm_core.records.units import si_factor

# Words, the codes of HL7 table 0487, and SNOMED CT's for serum, plasma, blood and venous blood. A short
# number is a laboratory's own code, which says nothing.
_BLOOD = re.compile(
    r"\b(ser|s[iu]ero|plas|bl[ouo][oet]|bld|wb\b|sang|ven|sst|119364003|119361006|119297000|122555007)"
    r"|^\d{0,5}$"
)
_OTHER_BLOOD = re.compile(r"cord|umbil|nabel|spot|dried|dbs|bldco")


class Remark(NamedTuple):
    """Free text about a patient, and the time of the draw that it belongs to.

    Only text that `is_current` says how things stand. Elsewhere, an amount may be a pack's, and a pregnancy
    may be long past.
    """

    row: int
    column: str
    identity: Identity
    text: str
    stamp: Stamp | None
    is_current: bool


class Contents:
    """Gathers the entries of one file of messages."""

    def __init__(self, catalogue: Catalogue, row_word: str) -> None:
        self.catalogue = catalogue
        self.row_word = row_word
        self.extract = Extract([])
        self.remarks: list[Remark] = []
        self._doubts: dict[Assumption, list[tuple[int, str]]] = {}

    def add(self, row: int, column: str, label: str, role: str, text: str, identity: Identity) -> Entry:
        """A new entry, for the caller to complete."""
        check_limit(len(self.extract.entries), MAX_RESULTS, "results")
        entry = Entry(row, column, label, role, text, parse_number(text), None, identity.number, None)
        entry.row_word = self.row_word
        entry.identity = identity
        self.extract.entries.append(entry)
        return entry

    def add_result(
        self, row: int, column: str, meaning: Meaning, identity: Identity, text: str, flags: list[str]
    ) -> Entry:
        """A new result. In both standards, the flags "<" and ">" say that a value is off the scale."""
        number = parse_number(text)
        if number and not number.bound:
            text = next((flag for flag in flags if flag in ("<", ">")), "") + text
        entry = self.add(row, column, meaning.label, meaning.role, text, identity)
        entry.heading = meaning.heading
        entry.unit = meaning.heading.unit
        entry.delay_h = meaning.delay_h
        entry.assumptions = meaning.doubts
        if meaning.left_out:
            entry.skip(meaning.left_out)
        elif text and is_missing(text):
            entry.skip("no value", expected=True)
        return entry

    def doubt(self, row: int, assumption: Assumption, quote: str = "") -> None:
        """Record a doubt about the file as a whole."""
        self._doubts.setdefault(assumption, []).append((row, quote))

    def doubt_patient(self, row: int, identity: Identity, assumption: Assumption) -> None:
        """Record a doubt that concerns one patient, and none of their results in particular."""
        self.add(row, "", "", NOTE, "", identity).assumptions = (assumption,)

    def doubt_nameless_test(self, row: int, meaning: Meaning, unit: str) -> None:
        """A test without a name cannot be ruled out if its unit is one that a thyroid hormone may have."""
        if meaning.is_nameless and any(accepted_unit(role, unit) for role in HORMONES):
            self.doubt(row, causes.NAMELESS_TEST.about(column=quoted(meaning.label)))

    def finished(self) -> Extract:
        """The extract, with each patient's entries in time order, since a message's order means nothing."""
        extract = self.extract
        results = [entry for entry in extract.entries if entry.version and not entry.skipped]
        drop_false_midnights(results)
        fields = listing(entry.stamp.column for entry in results if entry.stamp)
        extract.facts["Times"] = fields and f"from {fields}"
        self._add_mentions()
        # One order may name two drugs, and a correction must reach only one of them.
        counts = Counter[tuple[int, str]]()
        for entry in extract.entries:
            counts[place := (entry.row, entry.column)] += 1
            if entry.column and counts[place] > 1:
                entry.column += f" #{counts[place]}"
        patients = {name: rank for rank, name in enumerate(dict.fromkeys(e.patient for e in extract.entries))}
        extract.entries.sort(key=lambda entry: (patients[entry.patient], *_time_and_issue(entry)))
        extract.assumptions += [doubt.at(cells, self.row_word) for doubt, cells in self._doubts.items()]
        extract.columns = self.catalogue.columns()
        return extract

    def _add_mentions(self) -> None:
        """Add what the remarks mention. A hormone's name is no drug where it is that of a test."""
        tests = self.catalogue.hormone_names
        found: dict[tuple[int, str], Entry] = {}
        for row, column, identity, text, stamp, is_current in self.remarks:
            if text in tests:
                continue
            for entry in mention_entries(text, row, column, identity.number, stamp, self.row_word):
                entry.identity = identity
                if not (is_current and stamp):
                    entry.number = None
                if is_current or entry.role != NOTE:
                    found.setdefault((row, entry.role), entry)
        self.extract.entries += found.values()


def _time_and_issue(entry: Entry) -> tuple[int, int]:
    return entry.moment.instant if entry.moment else 0, (entry.version and entry.version.issued) or 0


def note_unit(result: Entry, spellings: list[str]) -> None:
    """Give a result the unit that these spell, of which the coded one comes first."""
    written = list(dict.fromkeys(filter(None, spellings)))
    known = [unit for text in written if (unit := accepted_unit(result.role, text))]
    # A well-formed code is never overruled by the words beside it, even if it is no unit of this hormone.
    if not known or (is_ucum(written[0]) and not accepted_unit(result.role, written[0])):
        result.unit = next(iter(written), result.unit)
        return
    result.unit = known[0]
    is_molar = "mol" in result.unit
    if len({si_factor(result.role, unit) for unit in known}) > 1:
        units = " and ".join(map(quoted, written))
        result.assumptions += (causes.UNITS_DIFFER.about(units=units, unit=result.unit),)
    elif result.role != "tsh" and (Trait.BY_MASS if is_molar else Trait.BY_MOLES) in result.heading.traits:
        kind = "mass" if is_molar else "moles"
        result.assumptions += (causes.UNIT_AGAINST_CODE.about(kind=kind, unit=result.unit),)


def note_specimen(result: Entry, description: str) -> None:
    """Point out a specimen that is not blood, serum or plasma."""
    folded = fold(description[:LONGEST_FIELD])
    if _OTHER_BLOOD.search(folded) or not _BLOOD.search(folded):
        result.assumptions += (causes.OTHER_SPECIMEN.about(quote=description),)


def note_range(result: Entry, text: str) -> None:
    """Give a result the reference range in this text, and the range's unit if it has none of its own."""
    result.reference_range = parse_range(text)
    result.unit = result.unit or stated_unit(text[:LONGEST_FIELD])
    if result.reference_range is None and any(map(str.isdigit, text)):
        result.assumptions += (causes.UNREAD_RANGE.about(quote=text, cause="it was not understood"),)


def note_comments(result: Entry, comments: list[str]) -> None:
    """Keep and quote the comments, as one on haemolysis cannot be told from others in every language."""
    result.remarks = tuple(remark for text in comments if (remark := " ".join(text[:500].split())))
    if result.remarks:
        result.assumptions += (causes.COMMENT.about(quote=" ".join(result.remarks)),)
