"""Text from a file or a user, for places where Streamlit reads Markdown or HTML."""

import re
from collections.abc import Iterable

import streamlit as st

from lfm_core.presentation.exports.html_parts import PARTS_CSS, blocks_html
from lfm_core.presentation.words.parts import Block

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji and icons in the text after Markdown has removed the backslashes.
_LATE_MARKUP = re.compile(r"(?<=[:@])(?=\S)|(?<=www)(?=\.)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Escape text so that it shows as written, on one line, in st.markdown, captions, alerts and labels."""
    line = _LATE_MARKUP.sub(_joiner, " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)


def show_blocks(blocks: Iterable[Block]) -> None:
    """Show sentences, findings and tables. If they are all empty, they take no room."""
    if html := blocks_html(blocks):
        show_html([html])


def show_html(parts: Iterable[str | None]) -> None:
    """Show pieces of HTML, one under the other. They come from `html_parts`, which escapes text."""
    st.html(f'<style>{PARTS_CSS}</style><div class="hpt-stack">{"".join(filter(None, parts))}</div>')


def _joiner(place: re.Match[str]) -> str:
    """An invisible character that keeps Streamlit from finding markup. A time of day needs none."""
    is_clock_time = re.fullmatch(r"\d:\d", place.string[max(place.start() - 2, 0) : place.start() + 1])
    return "" if is_clock_time else _WORD_JOINER
