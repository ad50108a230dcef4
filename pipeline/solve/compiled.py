"""What the compiled kernels share: how they are compiled, and the rules in the layout they read."""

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

from pipeline.solve.model import Model
from pipeline.solve.problem import Floats, Integers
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
    if package := (function.__module__ or "").rpartition(".")[0]:
        function.__qualname__ += f"_{_checksum(package):08x}"
    try:
        return numba.njit(cache=True, **OPTIONS)(function)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return numba.njit(**OPTIONS)(function)


@cache
def _checksum(package: str) -> int:
    sources = [file for file in files(package).iterdir() if file.name.endswith(".py")]
    sources = [*sorted(sources, key=str), files(__package__) / "compiled.py"]
    return zlib.crc32(b"".join(file.read_bytes() for file in sources))


def step(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. It is cached as a part of them."""
    options = {**OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
    return numba.njit(**options)(function)


@contextmanager
def loading(run: SolverRun) -> Iterator[None]:
    """Around a kernel's first call: stop the clock, and tell the user if it has to be compiled."""
    with run.off_the_clock(), event.install_listener("numba:compile", _Announcer(run)):
        yield


class _Announcer(event.Listener):
    def __init__(self, run: SolverRun) -> None:
        self._run, self._thread = run, threading.get_ident()

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:  # listeners hear every thread's compiling
            self._thread = 0
            self._run.report(COMPILING)

    def on_end(self, _: event.Event) -> None:
        pass


class Groups(NamedTuple):
    """Each group as runs of consecutive sites. Along a road a group is one run, however many sites it has."""

    low: Floats
    high: Floats
    runs: Integers  # group g has the runs runs[g] to runs[g + 1]
    first: Integers  # run r is the sites first[r] to end[r], the end left out
    end: Integers
    memberships: Integers  # site j is in the groups member_of[memberships[j] : memberships[j + 1]]
    member_of: Integers

    @classmethod
    def of(cls, model: Model) -> Groups:
        by_site = model.groups.tocsc()
        memberships = by_site.indptr.astype(np.int64), by_site.indices.astype(np.int64)
        return cls(model.low.astype(float), model.high.astype(float), *runs_of(model.groups), *memberships)


def runs_of(groups: csr_array) -> tuple[Integers, Integers, Integers]:
    """The `runs`, `first` and `end` of Groups."""
    sites = groups.indices.astype(np.int64)
    opens = np.ones(len(sites) + 1, bool)
    opens[1:-1] = np.diff(sites) != 1
    opens[groups.indptr] = True
    breaks = np.flatnonzero(opens)
    return breaks.searchsorted(groups.indptr), sites[breaks[:-1]], sites[breaks[1:] - 1] + 1
