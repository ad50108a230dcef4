"""readerplan: where to put travel-time readers on a freeway.

corridor = load_corridor("corridors/hcm", readers=4)
statistics = segment_statistics(corridor)
benefits = link_benefits(corridor, statistics)
result = plan(corridor, statistics, benefits)
write_plan(result, "plans/hcm")

The names in `__all__` are the public interface. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pipeline.errors import Finding, InfeasibleError, InputError, ReaderplanError
from pipeline.version import __version__

if TYPE_CHECKING:
    from pipeline.benefits import Links, link_benefits, register_formulation
    from pipeline.comparing import Comparison, compare
    from pipeline.corridor import Corridor
    from pipeline.loading import load_corridor, make_corridor
    from pipeline.lookup.statistics import segment_statistics
    from pipeline.planning import Plan, plan
    from pipeline.report.files import write_plan
    from pipeline.sweeping import sweep

__all__ = [
    "Comparison",
    "Corridor",
    "Finding",
    "InfeasibleError",
    "InputError",
    "Links",
    "Plan",
    "ReaderplanError",
    "__version__",
    "compare",
    "link_benefits",
    "load_corridor",
    "make_corridor",
    "plan",
    "register_formulation",
    "segment_statistics",
    "sweep",
    "write_plan",
]

# Imported on first use, so that `readerplan --help` does not wait for pandas.
_MODULES = {
    "benefits": ("Links", "link_benefits", "register_formulation"),
    "comparing": ("Comparison", "compare"),
    "corridor": ("Corridor",),
    "loading": ("load_corridor", "make_corridor"),
    "lookup.statistics": ("segment_statistics",),
    "planning": ("Plan", "plan"),
    "report.files": ("write_plan",),
    "sweeping": ("sweep",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"pipeline.{module}"), name)
    raise AttributeError(f"module 'pipeline' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
