"""Widgets whose value the page also sets, such as the tour's step or Tuning's preset.

While a page is redrawn, the browser still sends the values of the widgets that it shows. Streamlit takes
such an old value for a choice of the user's, which would undo what the page has just set.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st


def steered(key: str, shown: object, on_choice: Callable[[Any], None]) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that starts at the value `shown`.

    Give a new key whenever the page sets a new value. `on_choice` gets each value that the user chooses.
    """
    last = st.session_state.get(key, shown)

    def on_change() -> None:
        chosen = st.session_state.get(key, last)
        if chosen != last:
            on_choice(chosen)

    return {"key": key, "on_change": on_change}
