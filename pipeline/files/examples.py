"""The example corridors, and copying one to start from."""

from __future__ import annotations

from pathlib import Path

from pipeline.errors import Finding, InputError
from pipeline.files import shipped
from pipeline.files.atomic import refuse_used_folder, write_files

DEFAULT = "starter"


def example_names() -> list[str]:
    return sorted(path.name for path in shipped.EXAMPLES.iterdir() if path.is_dir())


def copy_example(name: str, folder: Path) -> list[str]:
    """Copy an example into a new or empty folder, and return the names of the files written."""
    key = name.lower().replace("-", "")
    if key not in example_names():
        raise InputError(
            Finding(f"There is no example {name!r}", f"Use one of: {', '.join(example_names())}")
        )
    refuse_used_folder(folder)
    files = {path.name: path.read_bytes() for path in sorted((shipped.EXAMPLES / key).iterdir())}
    write_files(folder, files)
    return list(files)


def example_corridors() -> dict[str, Path]:
    """The corridors that come with readerplan.

    Returns:
        Each one's folder, by name.
    """
    return {name: shipped.EXAMPLES / name for name in example_names()}
