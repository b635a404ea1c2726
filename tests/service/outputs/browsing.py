"""A visit to the page in a real browser."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect

expect.set_options(timeout=30_000)


@contextmanager
def visit(browser, url, allowed="^$", **device):
    """Fails on a console error that is not `allowed`, and on any request to another address."""
    home, faults = re.match(r"http://[^/]+", url)[0], []
    with browser.new_context(**{"locale": "en"} | device) as context:
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith(f"{home}/") or faults.append(request.url))
        page.goto(url)
        yield page
    assert [fault for fault in faults if not re.search(allowed, fault)] == []
