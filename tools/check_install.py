"""Installs the project in a clean environment outside the checkout, and tries it there.

wheel: build a wheel from the source archive, and run `fit`, `demo` and `app` from it.
git: the same commands, installed from this clone's last commit by a git URL.
lowest: run the tests with the lowest stated version of each dependency.
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import tomllib
import venv
from contextlib import suppress
from http.client import HTTPConnection
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EVERY_PAGE = """
from streamlit.testing.v1 import AppTest
from lfm_core.bundled import APP_FOLDER

assert "site-packages" in APP_FOLDER.parts, APP_FOLDER
pages = sorted((APP_FOLDER / "pages").glob("[0-9]_*.py"))
assert len(pages) == 5, pages
for script in (APP_FOLDER / "app.py", *pages):
    page = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120).run()
    page = page.switch_page(str(script.relative_to(APP_FOLDER))).run()
    assert not page.exception and not page.error, (script, page.exception, page.error)
"""


def main(route: str) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        install = [str(programs / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        if route == "lowest":
            stated = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
            run(*install, "-e", f"{ROOT}[test]", *(need.replace(">=", "==") for need in stated))
            # Old releases warn of deprecations, and need packages that the limits for new ones do not list.
            allowances = ["-Wdefault", "-k", "not newer_than_the_tested_minor_release"]
            subprocess.run(
                [programs / "python", "-m", "pytest", "-n2", "--dist=loadgroup", *allowances], check=True
            )
            return
        run(*install, built_wheel(folder) if route == "wheel" else f"git+{ROOT.as_uri()}")
        os.chdir(folder)
        try_commands(programs)
        os.chdir(ROOT)
    print(f"Installed by {route}: fit, demo and app work.")


def built_wheel(folder: Path) -> Path:
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT)
    return next((folder / "dist").glob("*.whl"))


def try_commands(programs: Path) -> None:
    """Run the README's example, a demo, every page and the server, from the installed package."""
    command = programs / "hpt-explorer"
    assert "hpt-explorer app" in run(command)
    fitted = json.loads(
        run(command, "fit", "--example", "published-day", "--json", "--report", "report.html")
    )
    assert fitted["patients"][0]["status"] == "ok"
    assert "TRH peaks" in Path("report.html").read_text(encoding="utf-8")
    assert json.loads(run(command, "demo", "ballistic", "--json"))["estimates"]["default"]
    run(programs / "python", "-c", EVERY_PAGE)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([command, "app", "--no-browser", f"--port={port}"], stdout=subprocess.PIPE)
    try:
        assert status_of(port) == 200
    finally:
        server.terminate()
        said = server.communicate()[0].decode()
    # Without the bundled settings, Streamlit announces usage statistics and an address on the network.
    assert f"127.0.0.1:{port}" in said and "usage statistics" not in said and "Network URL" not in said, said


def status_of(port: int) -> int:
    for _ in range(600):
        time.sleep(0.1)
        with suppress(OSError):
            connection = HTTPConnection("127.0.0.1", port, timeout=30)
            connection.request("GET", "/")
            return connection.getresponse().status
    raise SystemExit("The app did not start.")


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"], ["lowest"]):
        raise SystemExit(__doc__)
    main(sys.argv[1])
