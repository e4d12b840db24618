"""The parts of the Windows build that need no network."""

import zipfile

import pytest

from tools.windows_folder import missing_on_windows, python_version, unpack_python

X64, ARM64 = b"\x64\x86", b"\x64\xaa"


def embeddable(folder, minor=13, processor=X64):
    path = folder / "python.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("python.exe", b"MZ".ljust(60) + (64).to_bytes(4, "little") + b"PE\0\0" + processor)
        archive.writestr(f"python3{minor}._pth", f"python3{minor}.zip\n.\n#import site\n")
    return path


def test_the_unpacked_python_looks_where_the_libraries_go(tmp_path):
    assert python_version(embeddable(tmp_path)) == "3.13"
    libraries = unpack_python(embeddable(tmp_path), tmp_path / "python")
    searched = (tmp_path / "python" / "python313._pth").read_text().replace("\\", "/").split()
    assert searched == ["python313.zip", ".", libraries.relative_to(tmp_path / "python").as_posix()]


@pytest.mark.parametrize("kind", [{"minor": 10}, {"processor": ARM64}])
def test_a_python_that_cannot_serve_is_refused(tmp_path, kind):
    with pytest.raises(SystemExit, match="64-bit"):
        python_version(embeddable(tmp_path, **kind))


def test_what_only_windows_needs_is_found(tmp_path):
    stated = {
        "hpt_explorer": ["click", 'pytest; extra == "test"'],
        "click": ['colorama>=0.4; platform_system == "Windows"', 'uvloop; sys_platform != "win32"'],
    }
    for name, needs in stated.items():
        (tmp_path / f"{name}-1.dist-info").mkdir()
        lines = [f"Name: {name}", "Version: 1", *(f"Requires-Dist: {need}" for need in needs)]
        (tmp_path / f"{name}-1.dist-info" / "METADATA").write_text("\n".join(lines))
    assert missing_on_windows(tmp_path, "3.13") == ["colorama>=0.4"]
