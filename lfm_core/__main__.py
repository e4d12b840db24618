"""`python -m lfm_core` is the `hpt-explorer` command."""

from lfm_core.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
