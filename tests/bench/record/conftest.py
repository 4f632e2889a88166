import json
from dataclasses import replace

import pytest

from bench import record
from bench.audit import renewal


@pytest.fixture
def small_record(project, tmp_path, monkeypatch, no_workers):
    """In place of the shipped record, one of three replicates of rsm/table1, from elsewhere."""
    monkeypatch.setattr(record, "FOLDER", tmp_path / "record")
    hardware = {"system": "Linux", "processor": "Abacus", "cores": 8}
    origin = {"commit": "1234567" + "0" * 33, "hardware": hardware, "versions": {"python": "3.0"}}
    monkeypatch.setattr(renewal, "_origin", lambda: origin)
    overrides = ["reps=3", "only.settings=M1", "methods.RSM.n_subspaces=20"]
    assert list(renewal.renew("rsm/table1", overrides, 0))[-1] == "rsm/table1: recorded 18 cells."
    return overrides


@pytest.fixture
def edit_record(small_record):
    """Change every value as a forger would, who mends the checksum."""

    def edit(change):
        def edited(cell):
            values = json.loads(cell.values).items()
            changed = {k: change(v) if isinstance(v, float) else v for k, v in values}
            return cell._replace(values=json.dumps(changed))

        old = record.read_record("rsm/table1")
        replace(old).write({recipe: [*map(edited, own)] for recipe, own in old.cells.items()})

    return edit
