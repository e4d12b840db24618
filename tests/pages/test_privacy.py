import asyncio
import logging
import tempfile

import pytest
from starlette.requests import Request

from pages.ui.privacy import STREAMLIT_ERRORS


def test_a_large_upload_touches_no_disk(visit, monkeypatch):
    visit("Model")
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


def test_an_unexpected_error_is_logged_without_its_message(visit, monkeypatch, caplog):
    visitor, secret = visit(), "".join(["patient", "Zq17"])
    monkeypatch.setattr(logging.getLogger(STREAMLIT_ERRORS), "propagate", True)
    monkeypatch.setattr("pages.patient.results.statements", lambda _: int(secret))
    visitor.app.run()
    assert "ValueError in a page" in caplog.text and secret not in caplog.text
