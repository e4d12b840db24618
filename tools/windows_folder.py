"""Build the portable Windows folder as a zip: unpack it, double-click the launcher, and the app opens.

Usage: python -m tools.windows_folder python-3.13.1-embed-amd64.zip

The argument is python.org's "Windows embeddable package (64-bit)". The build runs on any system, and needs
the network for the libraries' Windows wheels. The folder itself needs no installation and no network.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import distributions
from pathlib import Path

from packaging.utils import canonicalize_name

from lfm_core import __version__
from tools.constraints import requirements

ROOT = Path(__file__).resolve().parent.parent
OUTPUT = ROOT / "dist" / f"hpt-explorer-{__version__}-windows"
FOLDER_NAME = "HPT Explorer"
GET_PYTHON = 'Download the "Windows embeddable package (64-bit)" of Python 3.11 or newer from python.org.'
# Tests, headers and files for linking, which no user runs. Some also have paths too long for Windows.
UNUSED = (
    "bin",
    "etc",
    "share",
    "casadi/cmake",
    "casadi/include",
    "casadi/pkgconfig",
    "pyarrow/include",
    "pyarrow/src",
    "pyarrow/tests",
    "pydeck/nbextension",
    "streamlit/.agents",
    "numpy/**/tests",
    "pandas/tests",
    "scipy/**/tests",
    "**/*.a",
    "**/*.la",
    "**/*.lib",
    # This names the folder in which the wheel was built.
    "*.dist-info/direct_url.json",
)
LAUNCHER = r"""@echo off
if not exist "%~dp0python\python.exe" (
  echo Unpack the whole zip first: right-click it, choose Extract All, and start this file in the new folder.
  pause
  exit /b 1
)
title HPT Explorer - close this window to stop
echo Starting HPT Explorer. It opens in your browser. Keep this window open while you work.
"%~dp0python\python.exe" -m lfm_core app %*
if errorlevel 1 pause
"""
COMMAND_LINE = r"""@echo off
"%~dp0python\python.exe" -m lfm_core %*
"""
READ_ME = f"""HPT Explorer {__version__}

Double-click "Start HPT Explorer". A black window opens, and then the app in your browser.
Close the black window to stop. Nothing is installed, and nothing leaves this computer.
To remove it, delete this folder.

If Windows refuses to start it, your organisation may forbid programs in your own folders. Ask its IT staff.
hpt-explorer.cmd is the command line.

HPT Explorer is for research. It gives no diagnosis and no dose advice.
"""
TEXT_FILES = {"Start HPT Explorer.cmd": LAUNCHER, "hpt-explorer.cmd": COMMAND_LINE, "Read me.txt": READ_ME}


def main(embedded_zip: Path) -> None:
    version = python_version(embedded_zip)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary) / FOLDER_NAME
        libraries = unpack_python(embedded_zip, folder / "python")
        install(built_wheel(Path(temporary)), libraries, version)
        remove_unused(libraries)
        for name, text in TEXT_FILES.items():
            (folder / name).write_text(text, encoding="ascii", newline="\r\n")
        shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
        archive = Path(shutil.make_archive(str(OUTPUT), "zip", temporary, FOLDER_NAME))
    print(f"Wrote {archive} ({archive.stat().st_size / 1e6:.0f} MB), with Python {version}.")


def python_version(embedded_zip: Path) -> str:
    """The version of the Python in this zip, such as "3.13". Exits if it is no Python that can be used."""
    if not zipfile.is_zipfile(embedded_zip):
        raise SystemExit(f"{embedded_zip} is not a zip file. {GET_PYTHON}")
    with zipfile.ZipFile(embedded_zip) as archive:
        names = archive.namelist()
        versions = [found[1] for name in names if (found := re.fullmatch(r"python3(\d+)\._pth", name))]
        if not versions or "python.exe" not in names or int(versions[0]) < 11:
            raise SystemExit(f"{embedded_zip} holds no embeddable Python 3.11 or newer. {GET_PYTHON}")
        if not _is_for_x64(archive.read("python.exe")):
            raise SystemExit(f"CasADi has no build for the processor of {embedded_zip}. {GET_PYTHON}")
    return f"3.{versions[0]}"


def _is_for_x64(program: bytes) -> bool:
    """Whether the header of a Windows program names the x64 processor. Byte 60 says where the header is."""
    header = int.from_bytes(program[60:64], "little")
    return program[header : header + 6] == b"PE\0\0\x64\x86"


def unpack_python(embedded_zip: Path, folder: Path) -> Path:
    """Unpack Python, and return the folder in which it will look for libraries."""
    shutil.unpack_archive(embedded_zip, folder, "zip")
    # This file is the whole search path, so no other Python on the user's machine can interfere.
    (search_path,) = folder.glob("python3*._pth")
    search_path.write_text(f"{search_path.stem}.zip\n.\nLib\\site-packages\n", newline="\r\n")
    return folder / "Lib" / "site-packages"


def built_wheel(folder: Path) -> Path:
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def install(wheel: Path, libraries: Path, version: str) -> None:
    """Install the project and the Windows wheels of all that it needs."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
    pip += ["--platform=win_amd64", f"--python-version={version}", f"--target={libraries}"]
    pip += [f"--constraint={ROOT / 'constraints.txt'}"]
    subprocess.run([*pip, wheel], check=True)
    # pip decides what is needed by this machine's system and Python, so it misses what only Windows needs.
    while missing := missing_on_windows(libraries, version):
        subprocess.run([*pip, "--no-deps", *missing], check=True)


def missing_on_windows(libraries: Path, version: str) -> list[str]:
    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "python_version": version,
        "python_full_version": f"{version}.0",
    }
    installed = list(distributions(path=[str(libraries)]))
    names = {canonicalize_name(library.name) for library in installed}
    return [
        f"{needed.name}{needed.specifier}"
        for needed in requirements(installed, windows)
        if canonicalize_name(needed.name) not in names
    ]


def remove_unused(libraries: Path) -> None:
    for pattern in UNUSED:
        for path in list(libraries.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1]:
        raise SystemExit(f"Name a zip, as in: make windows EMBEDDED=python.zip. {GET_PYTHON}")
    main(Path(sys.argv[1]))
