import pytest

import dgps


@pytest.fixture
def read(tmp_path):
    """Save text, bytes or what a function writes, and read it."""

    def save_and_read(content, response="outcome", name="data.csv", **options):
        path = tmp_path / name
        if callable(content):
            content(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return dgps.read_dataset(path, response, **options)

    return save_and_read
