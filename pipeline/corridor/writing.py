"""A Corridor back to a folder."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

import tomli_w

from pipeline.corridor.corridor import Corridor
from pipeline.corridor.finding_files import ROLES
from pipeline.files.atomic import refuse_used_folder, write_files
from pipeline.files.reading import File, workbook


def write_corridor(corridor: Corridor, folder: str | PathLike[str]) -> list[Path]:
    """Write a corridor as a folder that gives the same plan: its tables as they came, and its settings.

    Args:
        corridor: From `load_corridor` or `make_corridor`. Keyword settings go into corridor.toml.
        folder: A new or empty folder.

    Returns:
        The paths written.

    Raises:
        InputError: The folder holds something already.
    """
    refuse_used_folder(Path(folder))
    files = {_name(role, file): file.content for role, file in corridor.inputs.files.items()}
    tables = {f"tables/{layer.name}": layer.files.values() for layer in corridor.inputs.tables[1:]}
    files |= {f"{path}/{Path(file.name).name}": file.content for path in tables for file in tables[path]}
    settings = corridor.settings.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    settings = {"format_version": 1, **settings, "name": corridor.name}
    if "goal" in corridor.settings.model_fields_set:  # the page has another default
        settings["goal"] = corridor.settings.goal
    in_sheets = {role: file.sheet for role, file in corridor.inputs.files.items() if file.sheet}
    settings["sheets"] = {
        role: title
        for role, title in corridor.settings.sheets.items()
        if role in in_sheets and "." not in title
    }
    settings = {key: value for key, value in settings.items() if value != {}}
    if tables:
        settings["tables"] = list(tables)
    files["corridor.toml"] = tomli_w.dumps(settings).encode()
    write_files(Path(folder), files)
    return [Path(folder, name) for name in files]


def _name(role: str, file: File) -> str:
    """A name under which a folder's file is found. A workbook that serves several roles keeps its own."""
    stem, endings, _ = ROLES[role]
    path = Path(file.name)
    if path.suffix.lower() in endings and (
        path.stem.lower() == stem or (workbook.is_workbook(file) and file.sheet)
    ):
        return path.name
    return stem + (".xlsx" if workbook.is_workbook(file) else endings[0] if len(endings) == 1 else ".csv")
