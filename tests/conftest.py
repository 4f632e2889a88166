import json
import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

import dgps
from dgps.downloads import download_folder, sources

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

REFERENCE = Path(__file__).parent / "reference"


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
