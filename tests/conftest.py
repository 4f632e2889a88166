import gc
import json
import os
import shutil
import sys
from concurrent.futures import Future
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import settings

import dgps
from dgps.downloads import download_folder, sources

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# No test may download, not even by mistake.
os.environ["SELBENCH_OFFLINE"] = "1"

REFERENCE = Path(__file__).parent / "reference"


def pytest_collection_finish():
    """Searching the libraries and thousands of collected tests for garbage slows every test."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def chromium():
    """Start a headless browser with some preferences, or skip the test."""
    webdriver = pytest.importorskip("selenium.webdriver")
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("Chromium or its driver is not installed")

    def start(preferences):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        quiet = ["--disable-background-networking", "--disable-component-update"]
        for flag in ["--headless", "--disable-gpu", *quiet]:
            options.add_argument(flag)
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.add_experimental_option("prefs", preferences)
        return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))

    return start


@pytest.fixture(scope="session")
def reference():
    """Read one of R's frozen answers, or the data they are for: reference("paths.json")."""

    def read(name):
        path = REFERENCE / name
        return json.loads(path.read_text()) if path.suffix == ".json" else pd.read_csv(path)

    return read


@pytest.fixture(scope="session")
def real_data():
    """Load a real data set by name, or skip the test: tests never download."""

    def load(name):
        folders = [download_folder(), Path(os.environ.get("SELBENCH_DATA") or download_folder())]
        for source in sources(name):
            if not any((folder / source.file).is_file() for folder in folders):
                pytest.skip(f"{source.file} is missing; set SELBENCH_DATA to the folder with it")
        return dgps.load_dataset(name)

    return load


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes much of a small run's time."""
    monkeypatch.setattr("bench.render.figures.save.figure_specs", lambda view: [])


@pytest.fixture
def own_modules(monkeypatch):
    """Let no later test meet the modules, all named my_*, that this one writes."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in [name for name in sys.modules if name.startswith("my_")]:
        del sys.modules[name]


@pytest.fixture
def no_workers(monkeypatch, own_modules):
    """Starting a worker takes most of the rest, so compute the cells in this process."""
    from bench.compute import runner, worker

    def submit(tasks):
        future = Future()
        future.set_result(worker.run_batch(tasks))
        return future

    pool = SimpleNamespace(capacity=lambda: 1, submit=submit, result=Future.result)
    monkeypatch.setattr(runner, "_open_pool", lambda study: nullcontext(pool))
    for built in (worker.generator_of, worker.method_of, worker.metric_function):
        built.cache_clear()
    monkeypatch.setattr(worker, "_IMPORTS", SimpleNamespace(check=lambda code: None))
    monkeypatch.setattr(worker, "_use_one_thread", lambda modules: None)
