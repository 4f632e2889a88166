"""The report in Chromium, opened alone in a folder as one that was sent by mail."""

import base64
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from bench.render.reports.run import write_files

waiting = pytest.importorskip("selenium.webdriver.support.wait")

PHONE, DESKTOP = 390, 1200
METRICS = ["fdr", "psr", "size"]
TABLES = [
    {"name": "long", "metrics": METRICS, "rows": ["rho", "level", "method", "metric"]},
    {"name": "wide", "metrics": METRICS, "rows": ["method"], "columns": ["rho", "metric", "level"]},
]
FIGURE = {"name": "curves", "kind": "curve", "x": "level", "metrics": ["fdr"], "panels": ["rho"]}


@pytest.fixture(scope="module")
def folder(finished, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    keys = {"tables": TABLES, "figures": [FIGURE], "labels": {"A": "best subset", "B": "subset"}}
    (folder / "run").mkdir()
    write_files(replace(finished, config=finished.config | keys), folder / "run")
    shutil.copy(folder / "run/report.html", folder)
    return folder


@pytest.fixture(scope="module")
def browser(chromium, folder):
    with chromium({"download.default_directory": str(folder / "saved")}) as driver:
        yield driver


@pytest.fixture
def open_report(browser, folder):
    def open_at(width):
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get("about:blank")
        browser.get((folder / "report.html").as_uri())
        return lambda selector: browser.find_element("css selector", selector)

    return open_at


def shown_rows(browser, table):
    script = """return [...arguments[0].querySelectorAll("tbody:not([hidden])")]
        .map((row) => [...row.rows[0].cells].map((cell) => cell.textContent))"""
    return browser.execute_script(script, table)


@pytest.mark.parametrize(
    ("query", "count", "methods"),
    [
        ("method=best subset", 36, {"best subset"}),
        ("Method = subset", 36, {"subset"}),
        ("subset", 72, {"best subset", "subset"}),
        ("method=best subset level=2 fdr", 2, {"best subset"}),
        ("level=0.1", 0, set()),
    ],
)
def test_the_filter_takes_words_and_exact_values(browser, open_report, query, count, methods):
    find = open_report(DESKTOP)
    find('nav a[href="#table-1"]').click()
    find("#table-1 input").send_keys(query)
    rows = shown_rows(browser, find("#table-1"))
    assert len(rows) == count and {row[2] for row in rows} == methods
    assert f"{count} of 108 rows" in find("#table-1").text


def test_a_finding_unfolds_its_evidence(browser, open_report):
    find = open_report(DESKTOP)
    find(".findings li a").click()
    evidence = find(":target")
    assert evidence.text.startswith("FDR: paired differences")
    assert len(shown_rows(browser, evidence)) == 36 and find(":target table").is_displayed()


def test_a_link_saves_its_file_and_leaves_the_page_open(browser, open_report, folder):
    find = open_report(DESKTOP)
    for name in ("figures/curves.pdf", "tables/wide.tex"):
        saved = folder / "saved" / name.partition("/")[2]
        find(f'a[download="{saved.name}"]').click()
        wanted = (folder / "run" / name).read_bytes()
        wait = waiting.WebDriverWait(browser, timeout=30, poll_frequency=0.05)
        wait.until(lambda _, file=saved, whole=wanted: file.exists() and file.read_bytes() == whole)
    assert browser.current_url.endswith("report.html")


def test_a_figure_grows_and_shrinks_and_a_click_below_it_arrives(open_report):
    find = open_report(DESKTOP)
    image = find("#figure-1 img")
    width = image.size["width"]
    image.click()
    assert image.size["width"] > width
    find("#table-1 summary").click()
    assert find("#table-1 table").is_displayed()
    image.click()
    assert image.size["width"] == width


def test_on_a_phone_figures_are_legible_and_rows_keep_their_labels(browser, open_report):
    find = open_report(PHONE)
    browser.execute_script("document.querySelectorAll('details').forEach((d) => (d.open = true))")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= PHONE
    image = find("#figure-1 img")
    inches = float(re.search(r"--inches: ([\d.]+)", image.get_attribute("style"))[1])
    assert inches > 5 and image.size["width"] / inches >= 96  # a point is then 1.3 pixels
    image.click()
    assert image.size["width"] < PHONE
    scrolled = find("#table-2 .scroll")
    assert browser.execute_script("return arguments[0].scrollLeft = 500", scrolled) == 500
    label = find("#table-2 tbody td")
    assert label.text == "best subset" and 0 <= label.rect["x"] < 30


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_printing_keeps_every_row_and_column(browser, open_report, tmp_path):
    find = open_report(DESKTOP)
    find("#table-1 summary").click()
    (tmp_path / "report.pdf").write_bytes(base64.b64decode(browser.print_page()))
    text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "report.pdf", "-"], text=True)
    printed = re.sub(r"\s", "", text)
    for table in ("#table-1", "#table-2"):
        rows = shown_rows(browser, find(table))
        assert len(rows) in (108, 3)
        for row in rows:
            assert re.sub(r"\s", "", "".join(row)) in printed, row
    assert "Config(folded,andsonotprinted)" in printed
