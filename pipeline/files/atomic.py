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
_LOCK_TIMEOUT_S = 30
_LOCK_KEY_DIGITS = 2  # so there are at most 256 lock files, and two folders seldom share one
_TAG_DIGITS = 8  # of the random part of a temporary name


class WriteError(ReaderplanError):
    """An output could not be written. Earlier files are as they were."""


def refuse_used_folder(folder: Path) -> None:
    """Raise InputError unless the folder is new or empty."""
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
        if alone:
            for name in files:
                _clear_leftovers(folder / name)
        _replace_all(folder, files)


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[bool]:
    """Lock the folder against other readerplans, and yield whether that worked.

    The lock is kept elsewhere, to leave no trace.
    """
    from filelock import FileLock

    key = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:_LOCK_KEY_DIGITS]
    lock_file = Path(tempfile.gettempdir(), f"readerplan-{key}.lock")
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(FileLock(lock_file, timeout=_LOCK_TIMEOUT_S))
            alone = True
        except OSError:
            alone = False
        yield alone


def _clear_leftovers(path: Path) -> None:
    """Remove the temporary files of a write that was killed."""
    any_tag = "[0-9a-f]" * _TAG_DIGITS
    with contextlib.suppress(OSError):
        for leftover in path.parent.glob(f".{glob.escape(path.name)}.{any_tag}.new"):
            leftover.unlink()


def _replace_all(folder: Path, files: Mapping[str, str | bytes | None]) -> None:
    """Write each file under a temporary name, then rename them all, and undo the renames on a failure."""
    tag = uuid.uuid4().hex[:_TAG_DIGITS]
    contents = {folder / name: content for name, content in files.items()}
    staged = {path: path.with_name(f".{path.name}.{tag}.new") for path in contents}
    earlier: dict[Path, bytes | None] = {}  # what each file held before it was replaced
    marker = folder / UNFINISHED
    needs_marker = len(files) > 1  # a single rename cannot be left half done
    keep_marker = True  # one left by a killed run stays until a write succeeds
    target = folder  # what is being written, for the message
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for target, content in contents.items():
            if content is not None:
                target.parent.mkdir(parents=True, exist_ok=True)
                _write(staged[target], content)
        keep_marker = marker.exists()
        if needs_marker:
            marker.write_text(_UNFINISHED_TEXT, encoding="ascii")
        for target, temporary in staged.items():
            earlier[target] = _replace(target, temporary)
        keep_marker = False
    except BaseException as error:
        _restore(earlier, staged)
        if isinstance(error, OSError):
            raise WriteError(
                f"Cannot write {target}: {error.strerror or error}. Close any program that has it open, "
                "check that the disk has room, or choose another folder. Earlier results are unchanged."
            ) from error
        raise
    finally:
        leftovers = list(staged.values())
        if needs_marker and not keep_marker:
            leftovers.append(marker)
        for leftover in leftovers:
            with contextlib.suppress(OSError):
                leftover.unlink(missing_ok=True)


def _replace(target: Path, temporary: Path) -> bytes | None:
    """Put the temporary file in the target's place, or with none remove the target. Return what it held."""
    before = _writable_content(target)
    if temporary.exists():
        temporary.replace(target)
    else:
        target.unlink(missing_ok=True)
    return before


def _write(path: Path, content: str | bytes) -> None:
    """Write a file, and wait until it is on the disk."""
    if isinstance(content, str):
        content = content.encode("utf-8", "replace")
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _writable_content(path: Path) -> bytes | None:
    """Return a file's bytes, or None if it is absent.

    It is opened for update, so that a read-only or locked file is refused on every system.
    """
    try:
        with path.open("r+b") as file:
            return file.read()
    except FileNotFoundError:
        return None


def _restore(earlier: Mapping[Path, bytes | None], staged: Mapping[Path, Path]) -> None:
    """Put back what the files held, as far as the system allows."""
    for target, content in earlier.items():
        with contextlib.suppress(OSError):
            if content is None:
                target.unlink(missing_ok=True)
            else:
                _write(staged[target], content)
                staged[target].replace(target)
