"""Print the path of one Python for each supported minor version on this machine, the oldest first.

CI tests on the first and the last. It looks on the PATH, and where pyenv and uv keep their Pythons.
"""

import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

OLDEST_SUPPORTED = (3, 11)
# The import fails on a Python that could not make a virtual environment.
PROBE = "import ensurepip, sys; print(*sys.version_info[:2], sys.version_info.releaselevel, sys.executable)"


def candidates() -> Iterator[Path]:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    uv = Path.home() / ".local" / "share" / "uv" / "python"
    for folder in (*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin"), *uv.glob("*/bin")):
        yield from (path for path in folder.glob("python3*") if re.fullmatch(r"python3(\.\d+)?", path.name))


def main() -> None:
    found: dict[tuple[int, int], str] = {}
    for path in candidates():
        probe = subprocess.run([path, "-c", PROBE], capture_output=True, text=True)
        if probe.returncode == 0:
            major, minor, level, executable = probe.stdout.strip().split(maxsplit=3)
            version = (int(major), int(minor))
            if version >= OLDEST_SUPPORTED and level == "final":
                found.setdefault(version, executable)
    if not found:
        raise SystemExit("Python 3.11 or newer was not found. Install it, with its venv module.")
    for version in sorted(found):
        print(found[version])


if __name__ == "__main__":
    main()
