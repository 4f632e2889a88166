"""The manual's site in Chromium: its search, and its width on a phone."""

import runpy
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest

waiting = pytest.importorskip("selenium.webdriver.support.wait")
BUILD = runpy.run_path(str(Path(__file__).parents[1] / "docs/build_site.py"))["build"]
DIALOG = "[...document.body.children].find((child) => child.shadowRoot)?.shadowRoot"
SEARCHES = {
    "figure width": "tables-and-figures",
    "R": "r",
    "R function": "r",
    "R script": "r",
    "SLURM": "clusters",
    "knockoffs": "error-control",
    "missing values": "own-data",
    "Excel": "files",
    "regression testing": "regression-testing",
    "confidence intervals": "inference",
    "LaTeX table": "tables-and-figures",
    "sweep": "sweeps",
    "reproduce a table": "printed-values",
    "group lasso": "penalized",
    "install": "install",
}


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def site(chromium, tmp_path):
    handler = partial(QuietHandler, directory=BUILD(tmp_path))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def first_hits(browser, query):
    """Type a query into a fresh search box, and give the pages of its first three hits."""
    browser.refresh()
    wait = waiting.WebDriverWait(browser, 30, poll_frequency=0.1)
    wait.until(lambda _: browser.execute_script(f"return {DIALOG}?.querySelector('input')"))
    browser.find_element("css selector", ".md-search__button").click()
    box = browser.execute_script(f"return {DIALOG}.querySelector('input')")
    wait.until(lambda _: box.is_displayed())
    # All at once, since each letter would have hits of its own.
    typed = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
    browser.execute_script(typed, box, query)
    links = f"return [...{DIALOG}.querySelectorAll('ol a')].map((link) => link.pathname)"
    return [Path(link).stem for link in wait.until(lambda _: browser.execute_script(links))[:3]]


def test_searches_find_their_page_and_code_keeps_its_lines_on_a_phone(chromium, site):
    with chromium({}) as browser:
        browser.set_window_size(1300, 900)
        browser.get(f"{site}/docs/glossary.html")
        hits = {query: first_hits(browser, query) for query in SEARCHES}
        assert {query: hits[query] for query in hits if SEARCHES[query] not in hits[query]} == {}

        screen = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get(f"{site}/docs/tutorial.html")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 390
        code = "[...document.querySelectorAll('pre > code')]"
        assert browser.execute_script(f"return {code}.some((c) => c.scrollWidth > c.clientWidth)")
