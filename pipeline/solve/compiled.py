"""What the compiled kernels share: how they are compiled, and the rules in the layout that they read."""

from __future__ import annotations

import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import event
from scipy.sparse import csr_array

from pipeline.solve.arrays import Floats, Integers
from pipeline.solve.model import Model
from pipeline.solve.run import SolverRun

COMPILING = "compiling the solver (first run only)"

# Kernels allocate nothing, so they go without numba's reference counts, which threads would contend for.
# They release the GIL and leave threading to their callers: numba's own thread pool is not safe to share.
OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"reassoc", "nsz", "nnan"},
}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep the result on disk where that is possible.

    numba's cache watches the kernel's own file only, but its steps lie in others. So its name in the
    cache holds a checksum of the source of its whole folder and of this file.
    """
    package = (function.__module__ or "").rpartition(".")[0]
    if package:
        function.__qualname__ += f"_{_checksum(package):08x}"
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return numba.njit(**OPTIONS)(function)


@cache
def _checksum(package: str) -> int:
    """Return the CRC-32 of the package's source files and of this one."""
    sources = sorted((file for file in files(package).iterdir() if file.name.endswith(".py")), key=str)
    sources.append(files(__package__) / "compiled.py")
    return zlib.crc32(b"".join(file.read_bytes() for file in sources))


def step(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. It is inlined into them, and cached as a part of them."""
    options = {**OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return numba.njit(**options)(function)


@contextmanager
def loading(run: SolverRun) -> Iterator[None]:
    """Stop the clock during a kernel's first call, and tell the user if it has to be compiled."""
    with run.off_the_clock(), event.install_listener("numba:compile", _Announcer(run)):
        yield


class _Announcer(event.Listener):
    """This reports the first compilation on the thread that made it. Listeners hear every thread's."""

    def __init__(self, run: SolverRun) -> None:
        self._run = run
        self._thread = threading.get_ident()
        self._announced = False

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread and not self._announced:
            self._announced = True
            self._run.report(COMPILING)

    def on_end(self, _: event.Event) -> None:
        pass


class Groups(NamedTuple):
    """Each group as runs of consecutive sites. Along a road a group is one run, however many sites it has."""

    low: Floats  # group g holds low[g] to high[g] readers
    high: Floats
    runs: Integers  # group g has the runs runs[g] to runs[g + 1], the last left out
    first: Integers  # run r is the sites first[r] to end[r], the last left out
    end: Integers
    memberships: Integers  # site j is in the groups member_of[memberships[j] : memberships[j + 1]]
    member_of: Integers

    @classmethod
    def of(cls, model: Model) -> Groups:
        runs, first, end = runs_of(model.groups)
        by_site = model.groups.tocsc()
        return cls(
            low=model.low.astype(float),
            high=model.high.astype(float),
            runs=runs,
            first=first,
            end=end,
            memberships=by_site.indptr.astype(np.int64),
            member_of=by_site.indices.astype(np.int64),
        )


def runs_of(groups: csr_array) -> tuple[Integers, Integers, Integers]:
    """Return the `runs`, `first` and `end` of Groups, for a table whose indices are sorted."""
    sites = groups.indices.astype(np.int64)

    # A run opens with each group, and wherever a site does not follow the one before it.
    opens = np.ones(len(sites) + 1, bool)
    opens[1:-1] = np.diff(sites) != 1
    opens[groups.indptr] = True
    breaks = np.flatnonzero(opens)

    runs = breaks.searchsorted(groups.indptr)
    first = sites[breaks[:-1]]
    end = sites[breaks[1:] - 1] + 1
    return runs, first, end
