"""One server and one Chromium for all these tests. With HPT_REQUIRE_BROWSER=1, a missing browser fails."""

import os
from urllib.parse import urlsplit

import pytest

from tests.browser import harness


# Not for the whole run: while Playwright is up, no other test in the process can start an event loop.
@pytest.fixture(scope="module")
def browser():
    if harness.find_chromium() is None:
        give_up = pytest.fail if os.environ.get("HPT_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up(harness.NO_BROWSER)
    with harness.running_chromium() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def address(browser):
    with harness.running_app() as url:
        yield url


@pytest.fixture
def new_page(browser, address):
    """Makes visitors. The test fails if any of them sends a request to anything but the app."""
    pages, requested = [], []

    def visitor(**options):
        page = harness.new_visitor(browser, address, **options)
        page.context.on("request", lambda request: requested.append(request.url))
        page.on("websocket", lambda connection: requested.append(connection.url))
        pages.append(page)
        return page

    yield visitor
    for page in pages:
        page.context.close()
    remote = [url for url in map(urlsplit, requested) if url.scheme not in ("data", "blob")]
    assert [url.geturl() for url in remote if url.netloc != urlsplit(address).netloc] == []


@pytest.fixture
def page(new_page):
    return new_page()
