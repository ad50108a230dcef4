"""The top-level flows.py under a name that no other flows.py can shadow: `pipeline.flows`.

Prefect loads a scheduled flow again in another process, whose working directory may have a flows.py too.
"""

import importlib.util
import sys

from pipeline.files import shipped

_spec = importlib.util.spec_from_file_location(__name__, shipped.FLOWS)
assert _spec is not None and _spec.loader is not None
sys.modules[__name__] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules[__name__])
