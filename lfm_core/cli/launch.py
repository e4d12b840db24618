"""`hpt-explorer app`: start the web app, as a Streamlit server in a process of its own."""

import signal
import subprocess
import sys

from lfm_core import uploads_in_memory
from lfm_core.bundled import APP_FOLDER
from lfm_core.cli import terminal


def launch(port: int | None, open_browser: bool) -> int:
    """Serve until interrupted, and return the exit status. With no port, the first free one from 8501.

    Streamlit finds the theme and privacy settings beside app.py. STREAMLIT_* variables override them.
    """
    if not uploads_in_memory.keep_uploads_in_memory():
        terminal.complain(uploads_in_memory.WARNING)
    server = subprocess.Popen(server_command(port, open_browser))
    before = signal.signal(signal.SIGTERM, lambda *_: server.terminate())
    try:
        return server.wait()
    except KeyboardInterrupt:
        server.terminate()
        server.wait()
        return 0
    finally:
        signal.signal(signal.SIGTERM, before)


def server_command(port: int | None, open_browser: bool) -> list[str]:
    """The command line that starts Streamlit on the app."""
    # -P keeps files in the working directory from being imported in place of the app's.
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(APP_FOLDER / "app.py")]
    if port is not None:
        command.append(f"--server.port={port}")
    if not open_browser:
        command.append("--server.headless=true")
    return command
