"""Standard error, where progress, warnings and errors go."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console

# Names come from users' files, so nothing printed is read as markup.
stderr = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        stderr.print(f"Warning: {warning}", style="yellow")


def note(remarks: Iterable[str]) -> None:
    for remark in remarks:
        stderr.print(f"Note: {remark}", style="dim")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """Show a bar while the block runs. Yield the function to call with (done, total)."""
    from rich.progress import Progress

    with Progress(console=stderr) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def solver_progress(stage: str, best: float | None, bound: float | None) -> None:
    """Print one line on how far the solver has come."""
    line = stage
    if best is not None:
        line += f", best {best:,.3f}"
    if bound is not None:
        line += f", bound {bound:,.3f}"
    stderr.print(line, style="dim")
