"""Writing files so that a failure leaves what was there before."""

from __future__ import annotations

import contextlib
import glob
import hashlib
import os
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path

from pipeline.errors import Finding, InputError, ReaderplanError

UNFINISHED = "readerplan-unfinished.txt"
_UNFINISHED_TEXT = "readerplan was killed while replacing the files here, so some may be old. Run it again.\n"


class WriteError(ReaderplanError):
    """An output could not be written. Earlier files are as they were."""


def refuse_used_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            Finding("This exists already, and is left as it is", "Name a new folder", str(folder))
        )


def write_files(folder: Path, files: Mapping[str, str | bytes | None]) -> None:
    """Write all of `files` (name to content; None removes it) into `folder`, or none of them.

    Everything is first written under temporary names. Should one of the renames then fail, as it does
    on Windows for a file open in Excel, those already made are undone. A kill cannot be undone, so
    while the renames last, a file named UNFINISHED says so.
    """
    with _alone_in(folder) as alone:
        for name in files if alone else ():
            _clear_leftovers(folder / name)
        _replace_all(folder, files)


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[bool]:
    """Whether no other readerplan is writing there. The lock is kept elsewhere, to leave no trace."""
    from filelock import FileLock

    key = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:2]  # few files, seldom shared
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(FileLock(Path(tempfile.gettempdir(), f"readerplan-{key}.lock"), timeout=30))
            alone = True
        except OSError:
            alone = False
        yield alone


def _clear_leftovers(path: Path) -> None:
    """The temporary files of a write that was killed."""
    with contextlib.suppress(OSError):
        for leftover in path.parent.glob(f".{glob.escape(path.name)}.{'[0-9a-f]' * 8}.new"):
            leftover.unlink()


def _replace_all(folder: Path, files: Mapping[str, str | bytes | None]) -> None:
    marker, marked = folder / UNFINISHED, len(files) > 1
    tag = uuid.uuid4().hex[:8]
    staged = {(path := folder / name): path.with_name(f".{path.name}.{tag}.new") for name in files}
    earlier: dict[Path, bytes | None] = {}
    target, was_marked = folder, True
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for target, content in zip(staged, files.values(), strict=True):
            if content is not None:
                target.parent.mkdir(parents=True, exist_ok=True)
                _write(
                    staged[target],
                    content.encode("utf-8", "replace") if isinstance(content, str) else content,
                )
        was_marked = marker.exists()
        if marked:
            marker.write_text(_UNFINISHED_TEXT, encoding="ascii")
        for target, temporary in staged.items():
            before = _writable_content(target)
            if temporary.exists():
                temporary.replace(target)
            else:
                target.unlink(missing_ok=True)
            earlier[target] = before
        was_marked = False
    except BaseException as error:
        _restore(earlier, staged)
        if isinstance(error, OSError):
            raise WriteError(
                f"Cannot write {target}: {error.strerror or error}. Close any program that has it open, "
                "check that the disk has room, or choose another folder. Earlier results are unchanged."
            ) from error
        raise
    finally:
        for temporary in [*staged.values(), *[marker] * (marked and not was_marked)]:
            with contextlib.suppress(OSError):
                temporary.unlink(missing_ok=True)


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _writable_content(path: Path) -> bytes | None:
    """A file's bytes, opened for update so that a read-only or locked file is refused on every system."""
    try:
        with path.open("r+b") as file:
            return file.read()
    except FileNotFoundError:
        return None


def _restore(earlier: Mapping[Path, bytes | None], staged: Mapping[Path, Path]) -> None:
    for target, content in earlier.items():
        with contextlib.suppress(OSError):
            if content is None:
                target.unlink(missing_ok=True)
            else:
                _write(staged[target], content)
                staged[target].replace(target)
