"""Ending a process that we started when ours ends, even if ours is killed outright."""

from __future__ import annotations

import subprocess
import sys
import threading
from contextlib import suppress

# It waits on a pipe from us. Should that close with nothing written, we are gone and the process is not.
_WATCH = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
if not sys.stdin.read():
    try:
        os.kill(int(sys.argv[1]), signal.SIGTERM)
    except OSError:
        pass
"""


def end_with_us(process: subprocess.Popen[bytes]) -> subprocess.Popen[bytes]:
    """Start a small watchdog process that ends `process` if ours dies first, and return `process`."""
    command = [sys.executable, "-I", "-S", "-c", _WATCH, str(process.pid)]
    quiet = subprocess.DEVNULL
    watchdog = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
    )

    def stand_down() -> None:
        """Dismiss the watchdog once the process has ended, since its id may then be given to another."""
        process.wait()
        with suppress(OSError):
            watchdog.communicate(b"ended")

    threading.Thread(target=stand_down, daemon=True).start()
    return process
