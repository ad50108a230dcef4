"""Loading flows.py, for the commands that run on Prefect."""

from __future__ import annotations

import importlib.util
import sys
from types import ModuleType

from pipeline import shipped

_NAME = "readerplan_flows"


def load_flows() -> ModuleType:
    """By its path, since the working directory or another package may have a flows.py of its own."""
    if _NAME not in sys.modules:
        spec = importlib.util.spec_from_file_location(_NAME, shipped.FLOWS)
        assert spec is not None and spec.loader is not None
        sys.modules[_NAME] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[_NAME])
    return sys.modules[_NAME]
