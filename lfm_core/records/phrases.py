"""Counts and lists in words, for the messages of the reader, the analysis and the pages alike."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """Give a count with its noun, as in "1 visit" or "1,200 visits"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def people(count: int) -> str:
    """Count people, as in "1 person" or "1,200 people"."""
    return "1 person" if count == 1 else f"{count:,} people"


def listed(items: Sequence[str]) -> str:
    """Join items as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
