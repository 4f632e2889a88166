from bench.render.safe_write import replace_files


def test_files_are_staged_in_a_folder_with_the_usual_permissions(tmp_path):
    """On Windows a file keeps those of the folder in which it was written."""
    modes = []
    replace_files(tmp_path / "out", lambda staging: modes.append(staging.stat().st_mode))
    assert modes == [(tmp_path / "out").stat().st_mode]
    assert not list((tmp_path / "out").iterdir())
