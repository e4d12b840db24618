"""The `hpt-explorer` command. Each subcommand is imported only when it runs, so that help is instant."""

import argparse
import os
import sys
from collections.abc import Sequence

from lfm_core.cli import terminal
from lfm_core.cli.arguments import FIRST_STEPS, build_parser
from lfm_core.errors import InputError, report_unexpected

FAILED = 1
UNUSABLE = 2
# As shells report the signals SIGINT and SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, and return its exit status. Any failure becomes a message."""
    try:
        return _run(build_parser().parse_args(argv))
    except InputError as error:
        terminal.complain(str(error))
        return UNUSABLE
    except KeyboardInterrupt:
        terminal.complain("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more on leaving, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except Exception as error:
        terminal.complain(report_unexpected(error))
        return FAILED


def _run(arguments: argparse.Namespace) -> int:
    if arguments.command is None:
        terminal.show(FIRST_STEPS)
        return 0
    if arguments.command == "app":
        from lfm_core.cli.launch import launch

        return launch(arguments.port, not arguments.no_browser)
    if arguments.command == "template":
        from lfm_core.reading import template

        terminal.show("\n".join(template().decode().splitlines()) + "\n")
        return 0
    if arguments.command == "demo":
        from lfm_core.cli.demo import demo

        return 0 if demo(arguments.name, arguments.seed, arguments.json) else FAILED
    from lfm_core.cli.fit import fit

    return 0 if fit(arguments) else FAILED
