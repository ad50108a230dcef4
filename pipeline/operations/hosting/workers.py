"""Where heavy calls are made: on this machine, or on a Dask cluster."""

from __future__ import annotations

import os
import queue
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from pipeline.errors import Finding, InputError, ReaderplanError
from pipeline.version import __version__

Item = TypeVar("Item")
Future = TypeVar("Future", bound=Any)

PATIENCE_SECONDS = 120.0  # for a cluster that has no workers
_LEAST_ON_CLUSTER = 16  # calls at once: a cluster that scales up must see work waiting


@dataclass(frozen=True)
class Workers:
    """Makes calls in this process or, given a client, on a Dask cluster."""

    width: int  # how many calls to have under way at once
    client: Any = None  # Dask's

    def call(self, function: Callable[[Item], Any], item: Item) -> Any:
        """Return `function(item)`. Dask makes the call again elsewhere if its worker dies."""
        if self.client is None:
            return function(item)
        try:
            future = self.client.submit(partial(_on_worker, __version__, function, item), pure=False)
            return self._wait(future)
        except ReaderplanError:
            raise
        except Exception as error:
            raise ReaderplanError(
                f"The Dask cluster failed: {type(error).__name__}: {error}. Check that its scheduler and "
                f"workers are running and have readerplan {__version__} installed."
            ) from error

    def each_finished(
        self, submit: Callable[[Item], Future], items: Iterable[Item]
    ) -> Iterator[tuple[Item, Future]]:
        """Yield items with their futures, as they finish. Items are drawn only as there is room for them."""
        finished: queue.SimpleQueue[tuple[Item, Future]] = queue.SimpleQueue()
        under_way = 0
        for item in items:
            submit(item).add_done_callback(lambda future, item=item: finished.put((item, future)))
            under_way += 1
            while under_way >= self.width or not finished.empty():
                yield finished.get()
                under_way -= 1
        for _ in range(under_way):
            yield finished.get()

    def _wait(self, future: Any) -> Any:
        """Return the future's result. Give up if two checks in a row find the cluster without workers.

        Dask alone would wait for ever on such a cluster.
        """
        empty_checks = 0
        while empty_checks < 2:
            try:
                return future.result(timeout=PATIENCE_SECONDS / 2)
            except TimeoutError:
                if future.done():  # it has just finished, or the call itself raised TimeoutError
                    return future.result()
                has_workers = bool(self.client.nthreads())
                empty_checks = 0 if has_workers else empty_checks + 1
        future.cancel()
        raise ReaderplanError("The Dask cluster has no workers. Start some, or run without --dask.")


def on_this_machine(width: int | None = None) -> Workers:
    """Return workers that make `width` calls at once: by default one a core, and at least two."""
    return Workers(width or max(2, os.cpu_count() or 2))


@contextmanager
def on_cluster(client_class: Callable[..., Any], address: str, width: int | None = None) -> Iterator[Workers]:
    """Connect to the Dask scheduler at `address` for the length of the block."""
    try:
        client = client_class(address, set_as_default=False)
    except ValueError as error:
        remedy = "Write it like tcp://scheduler:8786"
        raise InputError(Finding(f"{address!r} is not a Dask address", remedy)) from error
    except (OSError, RuntimeError) as error:
        raise ReaderplanError(
            f"Cannot reach the Dask scheduler at {address}. Check the address, and that it is running."
        ) from error
    with client:
        if not width:
            threads = sum(client.nthreads().values())
            width = max(_LEAST_ON_CLUSTER, 2 * threads)  # so that each thread has its next call waiting
        yield Workers(width, client)


def _on_worker(version: str, function: Callable[[Item], Any], item: Item) -> Any:
    """Make the call, unless this worker has another version of readerplan than the one that sent it."""
    if version != __version__:
        raise ReaderplanError(f"A Dask worker has readerplan {__version__}, not {version}. Install the same.")
    return function(item)
