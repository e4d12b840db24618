import asyncio
import logging
import sys
import tempfile
import warnings

import pytest
from starlette.requests import Request
from streamlit.logger import get_logger

from lfm_core.cli import launch
from lfm_core.uploads_in_memory import keep_uploads_in_memory
from pages.ui.privacy import keep_data_in_memory

# In two parts, since a logged place quotes its line of source.
NAME = "".join(["patient", "Zq17"])


def test_a_large_upload_touches_no_disk(open_app, monkeypatch):
    assert "temporary file" not in open_app("Model").text
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("a file was opened"))
    content = b"x" * 5_000_000
    body = (
        b'--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\n' + content + b"\r\n--b--\r\n"
    )

    async def receive():
        return {"type": "http.request", "body": body}

    async def uploaded():
        scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=b")]}
        async with Request(scope, receive).form() as form:
            return await form["f"].read()

    assert asyncio.run(uploaded()) == content


@pytest.fixture(params=["removed", "ignored"])
def later_starlette(request, monkeypatch):
    """A release in which the setting has gone, or in which it has no effect."""
    if request.param == "removed":
        monkeypatch.delattr("starlette.formparsers.MultiPartParser.spool_max_size")
    else:
        small = tempfile.SpooledTemporaryFile
        monkeypatch.setattr("starlette.formparsers.SpooledTemporaryFile", lambda **_: small(max_size=2**20))
    keep_uploads_in_memory.cache_clear()
    yield
    keep_uploads_in_memory.cache_clear()


def test_the_terminal_and_the_page_say_if_uploads_may_reach_the_disk(
    later_starlette, open_app, monkeypatch, capsys
):
    monkeypatch.setattr(launch, "server_command", lambda *_: [sys.executable, "-c", ""])
    assert launch.launch(None, open_browser=False) == 0
    assert "temporary file" in capsys.readouterr().err
    assert "temporary file" in open_app("Model").text


def test_an_error_in_a_page_is_logged_without_its_text(open_app, monkeypatch, caplog):
    visitor = open_app("Model")
    monkeypatch.setattr(logging.getLogger("streamlit.error_util"), "propagate", True)
    monkeypatch.setattr("pages.ui.frame.link_to", lambda _: int(NAME))
    visitor.app.run()
    assert "ValueError" in caplog.text and NAME not in caplog.text


@pytest.mark.parametrize(
    "report",
    [
        lambda log, error: log.exception("failed"),
        lambda log, error: log.error(f"task {error!r} failed", exc_info=error),
        lambda log, error: log.warning("failed: %s", error),
        lambda log, error: log.error(error),
    ],
)
def test_a_logger_made_later_withholds_an_errors_text_and_its_causes(report, capsys, request):
    keep_data_in_memory()
    try:
        try:
            int(NAME)
        except ValueError as cause:
            raise RuntimeError(f"because {cause}") from cause
    except RuntimeError as error:
        report(get_logger(f"late {request.node.name}"), error)
    logged = capsys.readouterr().err
    assert "RuntimeError" in logged and "ValueError" in logged and "int(NAME)" in logged
    assert NAME not in logged


def test_a_warning_is_printed_without_its_text():
    keep_data_in_memory()
    printed = warnings.formatwarning(f"Cell A1 holds {NAME}", UserWarning, "sheet.py", 7)
    assert "sheet.py:7: UserWarning" in printed and NAME not in printed
