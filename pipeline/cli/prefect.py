"""Loading flows.py, for the commands that run on Prefect."""

from __future__ import annotations

import importlib
import signal
import sys
import threading
from types import ModuleType


def load_flows() -> ModuleType:
    """Import and return flows.py. Raise ReaderplanError if the Prefect server does not answer."""
    exit_on_sigterm(128 + signal.SIGTERM)  # as shells report a process that a signal ended
    flows = importlib.import_module("pipeline.flows")
    flows.server_url()
    return flows


def exit_on_sigterm(code: int) -> None:
    """Make SIGTERM raise SystemExit with this code.

    Left to itself, SIGTERM would end Python at once and leave behind any server that it started.
    """
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(code))
