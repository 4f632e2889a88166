import hashlib
import threading
import time
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest

import dgps
from dgps import downloads
from dgps.datasets import READERS

SHAPES = {
    "bardet": (120, 200),
    "bgs_boys": (66, 6),
    "boston_housing": (506, 13),
    "communities_crime": (1994, 99),
    "concrete": (1030, 8),
    "dlbcl_survival": (412, 1000),
    "forest_fires": (517, 12),
    "leukemia": (72, 7129),
    "lung_boston": (62, 5217),
    "lung_gordon": (181, 12533),
    "mtp2": (274, 1142),
    "ozone": (330, 9),
    "parkinsons": (5875, 20),
    "prostate_singh": (136, 12600),
    "prostate_stamey": (97, 8),
    "wine_red": (1599, 11),
}


@pytest.mark.parametrize("name", READERS)
def test_each_data_set_has_its_documented_shape(real_data, name):
    data = real_data(name)
    assert data.X.shape == (len(data.y), len(data.names)) == SHAPES[name]
    assert np.isfinite(data.X).all() and np.isfinite(data.y).all()


@pytest.fixture
def source(tmp_path, monkeypatch):
    """A file on a local server, and an empty download folder."""
    (tmp_path / "served.csv").write_bytes(b"1,2\n")
    monkeypatch.setattr(downloads, "download_folder", lambda: tmp_path / "downloads")
    monkeypatch.setenv("SELBENCH_DATA", str(tmp_path / "mine"))
    monkeypatch.delenv("SELBENCH_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}/served.csv"
    yield downloads.Source("toy", "toy.csv", url, hashlib.sha256(b"1,2\n").hexdigest(), "", "")
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once_and_never_into_the_users_folder(source, tmp_path):
    assert downloads.fetch(source).read_bytes() == b"1,2\n"
    (tmp_path / "served.csv").unlink()
    assert downloads.fetch(source) == tmp_path / "downloads/toy.csv"
    assert not (tmp_path / "mine").exists()


def test_a_download_has_the_mode_of_any_new_file(source, tmp_path):
    assert downloads.fetch(source).stat().st_mode == (tmp_path / "served.csv").stat().st_mode


def test_offline_only_earlier_downloads_are_used(source, monkeypatch):
    earlier = downloads.fetch(source)
    monkeypatch.setenv("SELBENCH_OFFLINE", "1")
    assert downloads.fetch(source) == earlier
    earlier.unlink()
    with pytest.raises(dgps.errors.DataUnavailableError, match="SELBENCH_OFFLINE is set"):
        downloads.fetch(source)


def test_a_wrong_download_is_not_kept(source, tmp_path):
    with pytest.raises(dgps.DataUnavailableError, match="wrong SHA-256"):
        downloads.fetch(replace(source, sha256="0" * 64))
    assert not list((tmp_path / "downloads").iterdir())


def test_a_failed_download_says_what_to_fetch_and_where_to_put_it(source, tmp_path):
    (tmp_path / "served.csv").unlink()
    with pytest.raises(dgps.DataUnavailableError) as caught:
        downloads.fetch(source)
    assert all(part in str(caught.value) for part in (source.url, "toy.csv", "SELBENCH_DATA"))


@pytest.mark.parametrize(
    ("troubles", "cause"),
    [
        ([503, "cut"], None),
        (["stall"], None),
        ([404], "the server answered 404"),
        ([429] * 3, "the server answered 429"),
    ],
)
def test_only_troubles_that_may_pass_are_tried_again(source, monkeypatch, troubles, cause):
    left, serve = list(troubles), SimpleHTTPRequestHandler.do_GET

    def answer(handler):
        if not left:
            return serve(handler)
        if isinstance(trouble := left.pop(0), int):
            return handler.send_error(trouble)
        handler.send_response(200)
        handler.send_header("Content-Length", "4")
        handler.end_headers()
        time.sleep(0.7 * (trouble == "stall"))

    monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", answer)
    monkeypatch.setattr(downloads, "WAITS", (0, 0))
    monkeypatch.setattr(downloads, "TIMEOUT_SECONDS", 0.5)
    if cause is None:
        assert downloads.fetch(source).read_bytes() == b"1,2\n"
    else:
        with pytest.raises(dgps.DataUnavailableError, match=cause):
            downloads.fetch(source)
    assert not left


def test_the_users_folder_comes_first_and_is_checked(source, tmp_path):
    (tmp_path / "mine").mkdir()
    (own := tmp_path / "mine/toy.csv").write_bytes(b"1,2\n")
    assert downloads.fetch(source) == own
    own.write_bytes(b"1,2\r\n")
    with pytest.raises(dgps.DataUnavailableError, match="SHA-256"):
        downloads.fetch(source)


def test_a_split_deals_every_row_once_after_the_steps():
    rows = np.arange(30.0)
    data = dgps.Dataset(np.column_stack([rows, rows % 2, -rows]), rows, ["a", "coarse", "b"])
    steps = [dgps.DropCoarseColumns(3), dgps.AddQuadraticTerms(), dgps.AddNoiseColumns(2)]
    sample = dgps.RandomSplit(data, 0.5, 5, steps).draw(np.random.default_rng(0))
    assert [len(sample.y), len(sample.y_val)] == [15, 5]
    assert sorted([*sample.y, *sample.y_val, *sample.y_test]) == list(rows)
    assert sample.names[:5] == ["a", "b", "a*a", "a*b", "b*b"] and sample.X.shape[1] == 15
    np.testing.assert_array_equal(sample.X[:, 3], -(sample.y**2))


def test_writing_to_a_data_set_harms_no_later_copy(real_data):
    first = real_data("ozone")
    first.X[:], first.y[:], first.names[0] = 0, 0, "gone"
    second = real_data("ozone")
    assert second.X.any() and second.y.any() and "gone" not in second.names
