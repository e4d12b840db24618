"""Print constraints.txt: a limit for each library that the app needs, from what is installed here.

To take up newer libraries, raise their limits in pyproject.toml, install on the newest Python without
constraints, and run the tests. If they pass, run `python -m tools.constraints > constraints.txt` there.
"""

from collections.abc import Iterable, Mapping
from importlib.metadata import Distribution, distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

PROJECT = "hpt-explorer"
HEADING = "# Nothing newer than the minor release that was tested. tools/constraints.py writes this file."
# Needed on Windows alone, so it is not among the installed libraries elsewhere.
WINDOWS_ONLY = {"colorama": "0.4"}


def requirements(installed: Iterable[Distribution], system: Mapping[str, str]) -> list[Requirement]:
    """All that the project requires, directly or not, as far as the installed libraries tell.

    `system` overrides the markers that describe this machine, such as "sys_platform".
    """
    by_name = {canonicalize_name(library.name): library for library in installed}
    found = [Requirement(PROJECT)]
    # The list grows while it is being read, until nothing new is required.
    for needed in found:
        library = by_name.get(canonicalize_name(needed.name))
        stated = library.requires if library else None
        for requirement in map(Requirement, stated or []):
            applies = requirement.marker is None or any(
                requirement.marker.evaluate({**system, "extra": extra}) for extra in ("", *needed.extras)
            )
            if applies and requirement not in found:
                found.append(requirement)
    return found[1:]


def main() -> None:
    needed = {canonicalize_name(requirement.name) for requirement in requirements(distributions(), {})}
    versions = WINDOWS_ONLY | {name: Distribution.from_name(name).version for name in needed}
    print(HEADING)
    for name in sorted(versions):
        tested = Version(versions[name])
        print(f"{name}<{tested.major}.{tested.minor + 1}")


if __name__ == "__main__":
    main()
