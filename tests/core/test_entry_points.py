import sys
import zipfile

import pytest

from gridsig.core.entry_points import EntryPoint, installed, with_versions

FILES = {"METADATA": "Name: other\nVersion: 3\n", "entry_points.txt": "[gridsig.readers]\nodd = json:loads [extra]\n"}


def test_the_quick_look_finds_what_the_standard_library_does():
    assert (
        set(installed())
        == set(with_versions())
        > {EntryPoint("gridsig.readers", "pl4", "gridsig.readers.atp.pl4:Pl4Reader")}
    )


@pytest.mark.parametrize("zipped", [False, True])
def test_another_package_is_found_in_a_folder_or_a_zip(tmp_path, monkeypatch, zipped):
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        for name, text in FILES.items():
            archive.writestr(f"other-3.dist-info/{name}", text)
        if not zipped:
            archive.extractall(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "other.zip" if zipped else tmp_path)])
    (point,) = (its for its in installed() if not its.built_in)
    assert (point.load()("[1]"), with_versions()[point]) == ([1], "3")
