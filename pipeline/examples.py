"""The example corridors, and copying one to start from."""

from __future__ import annotations

from pathlib import Path

from pipeline import shipped
from pipeline.atomic import write_files
from pipeline.errors import Finding, InputError

DEFAULT = "starter"


def example_names() -> list[str]:
    return sorted(path.name for path in shipped.EXAMPLES.iterdir() if path.is_dir())


def copy_example(name: str, folder: Path) -> list[str]:
    """Returns the names of the files written."""
    key = name.lower().replace("-", "")
    if key not in example_names():
        raise InputError(
            Finding(f"There is no example {name!r}", f"Use one of: {', '.join(example_names())}")
        )
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            Finding("This exists already, and is left as it is", "Name a new folder", str(folder))
        )
    files = {path.name: path.read_bytes() for path in sorted((shipped.EXAMPLES / key).iterdir())}
    write_files(folder, files)
    return list(files)
