"""The columns that qualify a column of results: its unit, comparator, range and status."""

import re
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from lfm_core.reading import causes
from lfm_core.reading.cells.meanings import Topic
from lfm_core.reading.cells.numbers import Number, is_flag, is_missing, parse_number, parse_sign
from lfm_core.reading.cells.ranges import Range, parse_range, range_within
from lfm_core.reading.cells.written_units import accepted_unit, looks_like_unit, stated_unit
from lfm_core.reading.containers.grid import Row
from lfm_core.reading.entries import Entry, Status
from lfm_core.reading.options import DRUG_ROLES, HORMONE_ROLES, RESULT_ROLES
from lfm_core.reading.tables.blocks import GLANCE, Block, Column
from lfm_core.reading.tables.times.stamps import SUMMARY
from lfm_core.reading.text import LONGEST_FIELD, any_of, fold, quoted
from lfm_core.records.units import si_factor, standard_unit

# The limits that assays of TSH usually have, in mIU/L.
_HIGHEST_LOWER_LIMIT = 0.05
_UPPER_LIMITS = (100, 150)
_OWN_TOPICS = (
    Topic.COMPARATOR,
    Topic.RANGE,
    Topic.LOWER_LIMIT,
    Topic.UPPER_LIMIT,
    Topic.FLAG,
    Topic.FREQUENCY,
)
_COUNT = any_of(
    r"tablets tabs pills capsules tabletten comprimes comprimidos compresse"
    r" (?:days|times|doses)\W(?:per|a)?\W?(?:day|week)"
)
_SCHEME = re.compile(r"[\d½](?:-[\d½]){2,3}")
_TEXT_TOPICS = (Topic.STATUS, Topic.REMARK, Topic.UNKNOWN)


_WORDS = {
    Status.CANCELLED: any_of(
        r"\w*cancel\w* canc (?<!no\s)error erroneous reject\w* invalid\w* delet\w* void(ed)? withdrawn"
        r" retracted wrong"
        r" storn\w* annul\w*"
        r" anul\w+ vervall\w* ungultig otmen\w+ rechaz\w+ rejeit\w+ odrzuc\w+ afgekeurd iptal ^[xwd]$"
        r" 取消 中止 作废 취소"
    ),
    Status.CORRECTED: any_of(r"correct(ed|ion) amended korrigiert corrige\w* corregid[oa] ^c$"),
    Status.PRELIMINARY: any_of(r"prelim\w* provis\w+ unverified pending vorlaufig voorlopig ^[pr]$"),
    Status.FINAL: any_of(
        r"final\w* complete\w* verified valid\w* authori[sz]ed released reported resulted approved done ok"
        r" endbefund endgultig freigegeben definiti\w+ ^f$"
    ),
}
_DOUBT = any_of(
    r"h[ae]{1,2}mol[yi]\w+ lip[ae]{1,2}mi\w+ clotted interfer\w+ mislabel\w+ contaminat\w+"
    r" disregard unreliable not\s(?:valid|use\w*|reliable) (?:another|other|different)\spatient"
    r" falsch\w* verwechs\w+ erron\w+ bledn\w+ oshib\w+ gemoliz\w* 溶血 용혈"
    r" undetect\w+ bl[o]?q lloq lod detection below\s(?!ref|norm|range) less\sthan greater\sthan"
)
_RANGE_WORDS = any_of(r"range normal high low elevated yes no y true false ok")
_DOUBT_TOPICS = (Topic.STATUS, Topic.FLAG, Topic.REMARK, Topic.UNKNOWN)


class Verdict(NamedTuple):
    """What a cell says of a result. `is_doubt` means that it may change its meaning in an unknown way."""

    status: Status | None = None
    is_doubt: bool = False


@dataclass
class DetailColumns:
    """The columns that say more about a column of results.

    `echoes` may repeat a result with its comparator, and `printed_range` holds for the whole column.
    `likely_unit` stands where a unit would, and is taken for one if there is no other. `doubted`
    gathers the columns in which something was not understood.
    """

    unit: Column | None = None
    likely_unit: Column | None = None
    by_topic: dict[Topic | None, Column] = field(default_factory=dict)
    echoes: list[Column] = field(default_factory=list)
    verdicts: list[tuple[Column, dict[str, Verdict]]] = field(default_factory=list)
    remarks: list[Column] = field(default_factory=list)
    printed_range: Range | None = None
    doubted: set[Column] = field(default_factory=set)

    def qualify(self, entry: Entry, row: Row) -> None:
        """Complete a result or a dose from the rest of its row."""
        if self.echoes or Topic.COMPARATOR in self.by_topic:
            self._set_bound(entry, row)
        if entry.role in DRUG_ROLES and (frequency := self._frequency(row)):
            entry.text = f"{entry.text} {frequency}"
            entry.number = None
        entry.reference_range = self._range(entry, row)
        self._weigh_remarks(entry, row)
        for column, known in self.verdicts:
            if verdict := known.get(row.cell(column.position)):
                _set_status(entry, verdict.status, column)
                if verdict.is_doubt:
                    self._doubt(entry, column, row.cell(column.position))

    def unit_in(self, row: Row, named: str | None) -> str | None:
        """The unit in its own column, else in the result's name, else beside the range or the value."""
        written = row.cell(self.unit.position) if self.unit else ""
        if not is_missing(written):
            return (stated_unit(written) if " " in written and parse_range(written) else None) or written
        beside = row.cell(self.likely_unit.position) if self.likely_unit else None
        return named or stated_unit(self._cell(row, Topic.RANGE)[:LONGEST_FIELD]) or beside

    def _frequency(self, row: Row) -> str:
        """How often a dose is taken. A bare count has its meaning from its column, as in "Days per week"."""
        text = self._cell(row, Topic.FREQUENCY)
        if not (parse_number(text) and _COUNT.search(name := fold(self.by_topic[Topic.FREQUENCY].name))):
            return text
        return "daily" if text == "1" and "week" not in name else f"{text} {name}"

    def _doubt(self, entry: Entry, column: Column, text: str) -> None:
        self.doubted.add(column)
        entry.assumptions += (causes.UNREAD_REMARK.about(quote=text, column=quoted(column.name)),)

    def _weigh_remarks(self, entry: Entry, row: Row) -> None:
        """In whatever language, words beside a TSH at an assay's usual limit may say that it is one."""
        if not (self.remarks and entry.role == "tsh" and entry.number) or entry.number.bound:
            return
        if entry.number.value <= _HIGHEST_LOWER_LIMIT or entry.number.value in _UPPER_LIMITS:
            for column in self.remarks:
                if not is_missing(text := row.cell(column.position)):
                    self._doubt(entry, column, text)

    def _set_bound(self, entry: Entry, row: Row) -> None:
        if entry.number is None or entry.number.bound:
            return
        text = self._cell(row, Topic.COMPARATOR)
        bound = self._echoed(entry.number, row) or (0 if is_missing(text) else parse_sign(text))
        if bound is None:
            self._doubt(entry, self.by_topic[Topic.COMPARATOR], text)
        entry.number = entry.number._replace(bound=bound or 0)

    def _echoed(self, number: Number, row: Row) -> int:
        echoes = filter(None, (parse_number(row.cell(column.position)) for column in self.echoes))
        return next((echo.bound for echo in echoes if echo.bound and echo.value == number.value), 0)

    def _range(self, entry: Entry, row: Row) -> Range | None:
        if text := self._cell(row, Topic.RANGE):
            # A range in another unit than its result's cannot be used.
            written = (stated_unit(text), (entry.number and entry.number.unit) or entry.unit)
            units = {unit for each in written if each and (unit := accepted_unit(entry.role, each))}
            is_alike = len({si_factor(entry.role, unit) for unit in units}) < 2
            return (parse_range(text) or range_within(text)) if is_alike else None
        limits = self._limits(row) if self.by_topic else None
        return limits or (range_within(entry.text) if "-" in entry.text else None) or self.printed_range

    def _limits(self, row: Row) -> Range | None:
        low, high = (parse_number(self._cell(row, topic)) for topic in (Topic.LOWER_LIMIT, Topic.UPPER_LIMIT))
        return (low.value if low else None, high.value if high else None) if low or high else None

    def _cell(self, row: Row, topic: Topic) -> str:
        return row.cell(self.by_topic[topic].position) if topic in self.by_topic else ""


def _set_status(entry: Entry, status: Status | None, column: Column) -> None:
    if status and entry.status is not Status.CANCELLED:
        entry.status = status
        if status is Status.CANCELLED:
            entry.skip(f"withdrawn, as column {quoted(column.name)} says")


def long_details(block: Block, values: list[Column], rows: list[Row]) -> DetailColumns:
    """In a long table every column qualifies the one result. `rows` are those of the hormones."""
    others = [column for column in block.columns if column not in (block.test, values[0])]
    found = DetailColumns(_long_unit(block, values[0], rows), _likely_unit(block, values[0], rows))
    for column in others:
        _attach(found, column, rows)
    return found


def wide_details(block: Block, results: list[Column]) -> dict[Column, DetailColumns]:
    """A column belongs to the hormone that it names, or to the result beside it, or else to the whole row."""
    found = {result: DetailColumns(printed_range=_printed_range(block, result)) for result in results}
    shared = set(_TEXT_TOPICS) - (
        {Topic.STATUS} if _are_one_each(block.about(Topic.STATUS), results) else set()
    )
    whole_row = DetailColumns()
    for column in (*block.with_role("unit"), *block.about(*_OWN_TOPICS, *_TEXT_TOPICS)):
        if column.heading.subject is None and column.heading.topic in shared:
            _attach(whole_row, column, block.rows)
        elif (owner := _owner(column, results)) and _shares_unit(column, owner):
            _attach_to(found[owner], column, owner, block)
    doses = [result for result in results if result.heading.role in DRUG_ROLES]
    for column in block.columns if doses else ():
        if column.heading.role not in RESULT_ROLES and _counts_doses(block, column):
            found[_owner(column, doses) or doses[0]].by_topic.setdefault(Topic.FREQUENCY, column)
    for details in found.values():
        details.echoes += whole_row.echoes
        details.verdicts += whole_row.verdicts
        details.remarks += whole_row.remarks
    return found


def _counts_doses(block: Block, column: Column) -> bool:
    """Whether a column may multiply the dose beside it, by its name or by cells such as "1-0-1"."""
    cells = set(block.cells(column)[:GLANCE]) - {""}
    return bool(_COUNT.search(fold(column.name))) or (bool(cells) and all(map(_SCHEME.fullmatch, cells)))


def _are_one_each(statuses: list[Column], results: list[Column]) -> bool:
    """Whether each hormone is followed by a status of its own."""
    hormones = {column for column in results if column.heading.role in HORMONE_ROLES}
    return len(hormones) > 1 and {_owner(column, results) for column in statuses} >= hormones


def _owner(column: Column, results: list[Column]) -> Column | None:
    if column.heading.subject:
        results = [result for result in results if result.heading.role == column.heading.subject]
    split = bisect_right(results, column.position, key=lambda result: result.position)
    before = results[max(split - 1, 0) : split]
    after = results[split : split + 1]
    if column.heading.topic is Topic.COMPARATOR and after and after[0].position == column.position + 1:
        return after[0]
    is_near = column.heading.subject or (before and column.position - before[0].position <= 5)
    return next(iter(before + after), None) if is_near else None


def _shares_unit(column: Column, owner: Column) -> bool:
    role = owner.heading.role
    units = (column.heading.unit, owner.heading.unit)
    return role not in HORMONE_ROLES or len({standard_unit(role, unit) for unit in units if unit}) < 2


def _attach_to(found: DetailColumns, column: Column, owner: Column, block: Block) -> None:
    if column.heading.role != "unit":
        _attach(found, column, block.rows)
        return
    # "Unit" can also mean a ward, so its cells must agree, unless it can only be this result's.
    cells = set(block.cells(column)[:GLANCE]) - {""}
    is_certain = column.heading.subject or column.heading.is_chosen
    is_next = column.position == owner.position + 1 and not owner.heading.unit
    if is_certain or is_next or sum(map(looks_like_unit, cells)) > len(cells) / 2:
        found.unit = found.unit or column


def _attach(found: DetailColumns, column: Column, rows: list[Row]) -> None:
    """Note all that a column can say about a result: its range, status or comparator, or a remark."""
    topic = column.heading.topic
    counts = Counter(row.cell(column.position) for row in rows)
    cells = set(counts)
    if topic in _OWN_TOPICS and any(cells):
        found.by_topic.setdefault(topic, column)
    if topic is Topic.REMARK:
        found.remarks.append(column)
    if known := _verdicts(column, counts):
        found.verdicts.append((column, known))
    is_text = topic in (*_TEXT_TOPICS, Topic.FLAG, Topic.COMPARATOR) or column.heading.role == "value"
    if is_text and any(number.bound for number in filter(None, map(parse_number, cells))):
        found.echoes.append(column)


def _long_unit(block: Block, value: Column, rows: list[Row]) -> Column | None:
    def merit(column: Column) -> tuple[bool, bool, bool]:
        has_units = any(map(looks_like_unit, {row.cell(column.position) for row in rows[:GLANCE]}))
        return column.heading.is_chosen, has_units, column.position > value.position

    return max(block.with_role("unit"), key=merit, default=None)


def _likely_unit(block: Block, value: Column, rows: list[Row]) -> Column | None:
    """Words after the value that are always the same for one test."""
    for column in block.about(Topic.UNKNOWN):
        if block.test and column.position == value.position + 1:
            pairs = {(row.cell(block.test.position), row.cell(column.position)) for row in rows}
            if len(pairs) == len(dict(pairs)) and all(text[:1].isalpha() for _, text in pairs):
                return column
    return None


def _printed_range(block: Block, result: Column) -> Range | None:
    """In the column's name, or in a row such as "Reference" at the top or the foot."""
    ends = (row for row in (*block.rows[:3], *block.rows[-3:]) if not row.cells[0][:1].isdigit())
    cells = [
        row.cell(result.position) for row in ends if not row.cells[0] or SUMMARY.search(fold(row.cells[0]))
    ]
    texts = [result.name, *(cell for cell in cells if parse_range(cell))]
    return next(filter(None, map(range_within, texts)), None)


def parse_status(text: str) -> Status | None:
    """The status that a cell names; None if it names none, or denies one."""
    folded = fold(text[:LONGEST_FIELD])
    if re.search(r"\b(not|nicht|non)\b", folded):
        return None
    return next((status for status, pattern in _WORDS.items() if pattern.search(folded)), None)


def _verdicts(column: Column, counts: Counter[str]) -> dict[str, Verdict]:
    """The verdict of each of a column's texts that says anything."""
    topic = column.heading.topic
    # An unknown status singles its rows out only if few have one, or if other rows have a known one.
    unusual = counts.total() - max(counts.values(), default=0)
    is_telling = topic is Topic.STATUS and (
        unusual <= max(1, counts.total() / 10) or any(map(parse_status, counts))
    )
    found = {}
    for text, count in counts.items():
        if is_missing(text) or topic not in _DOUBT_TOPICS:
            continue
        if topic is Topic.STATUS:
            # A word that stands on many of the rows singles nothing out.
            is_usual = len(counts) == 1 or (count > 2 and count >= counts.total() / 4)
            status = parse_status(text)
            found[text] = Verdict(status, is_telling and not (status or is_usual or is_flag(text)))
        elif (verdict := _in_remark(text, topic)) != Verdict():
            found[text] = verdict
    return found


def _in_remark(text: str, topic: Topic | None) -> Verdict:
    folded = fold(text[:1_000])
    if parse_number(text):
        return Verdict()
    if len(folded) > 1 and _WORDS[Status.CANCELLED].search(folded):
        is_plain = re.fullmatch(r"(result |test |entered in )?\w+\W*", folded)
        return Verdict(Status.CANCELLED) if is_plain else Verdict(is_doubt=True)
    is_odd_flag = topic is Topic.FLAG and not is_flag(text) and not _RANGE_WORDS.search(folded)
    return Verdict(is_doubt=bool(is_odd_flag or _DOUBT.search(folded) or folded in ("<", ">")))
