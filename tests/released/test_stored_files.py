"""A results folder or a sweep file from a release opens whole."""

import json
import shutil

import pytest

from qsap_core.batch.request import requested


@pytest.fixture
def results(release, tmp_path):
    shutil.unpack_archive(release / "results.tar.xz", tmp_path, filter="data")
    return tmp_path / "results"


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_sweep_file_asks_for_the_same_work(release, recorded):
    for name, then in recorded["sweeps"].items():
        now = requested(None, [], release / "sweeps" / name)
        assert list(now) == list(then)
        for notebook, parameters in then.items():
            for parameter, value in parameters.items():
                grows = parameter == "protocols" and "protocols:" not in (release / "sweeps" / name).read_text()
                assert (now[notebook][parameter][: len(value)] if grows else now[notebook][parameter]) == value


def test_another_notebook_joins_a_folder_and_all_that_was_there_stays(results, command):
    before = contents(results)
    record = json.loads(before["record.json"])["notebooks"]["06_tables"]
    assert command("reproduce", "--out", results, "--only", "start")[0] == 0
    after = contents(results)
    assert json.loads(after["record.json"])["notebooks"]["06_tables"] == record
    assert all(after[name] == before[name] for name in record["files"])
    assert not [name for name in after if ".kept-" in name]
    assert b"06_tables.html" in after["index.html"] and b"1233.3" in after["book/06_tables.html"]


def test_a_rerun_knows_the_folders_files_as_its_own_and_keeps_every_row(release, results, command):
    before = contents(results)
    assert command("reproduce", "--out", results, "-f", release / "sweeps" / "results.yaml")[0] == 0
    after = contents(results)
    assert {name for name in before if not name.startswith("book/")} <= set(after)
    assert not [name for name in after if ".kept-" in name]
    for name in ("table1.csv", "table2.csv", "table3.csv"):
        assert after[name].startswith(before[name])
    rows = before["instances.csv"].splitlines()
    assert [row for row in after["instances.csv"].splitlines() if row in rows] == rows
