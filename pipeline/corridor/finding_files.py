"""Which file or sheet is which table of a corridor. Whatever is left over is named."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping
from pathlib import Path

from pipeline.corridor.inventory import agency_headers as headers
from pipeline.corridor.inventory.direction_sheets import BETWEEN_TITLES, are_a_pair
from pipeline.corridor.schemas import SEGMENTS, SITES
from pipeline.errors import Finding, Findings, InputError, Question, closest, listing, suggest
from pipeline.files import limits
from pipeline.files.reading import File, read_file, snake_case, workbook
from pipeline.files.reading.file import unreadable
from pipeline.files.reading.names import Vocabulary

TABLES = (".csv", ".tsv", *workbook.ENDINGS)
ROLES = {  # role: file name, endings, limit
    "settings": ("corridor", (".toml",), limits.SETTINGS_FILE),
    "notes": ("notes", (".txt",), limits.SETTINGS_FILE),
    "segments": ("segments", (*TABLES, ".txt"), limits.SEGMENTS_FILE),
    "sites": ("sites", (*TABLES, ".txt"), limits.SITES_FILE),
    "ramps": ("ramps", TABLES, limits.SITES_FILE),
    "benefits": ("benefits", (*TABLES, ".txt"), limits.BENEFITS_FILE),
    "trips": ("trips", (*TABLES, ".txt", ".omx"), limits.TRIPS_FILE),
    "zones": ("zones", TABLES, limits.SEGMENTS_FILE),
    "travel_times": ("travel_times", (".parquet", *TABLES), limits.READINGS_FILE),
}
_IN_SHEETS = list(ROLES)[2:]
_TITLES = {  # words in the title of a sheet that may be the table
    "ramps": r"ramp|interchange",
    "sites": r"site|pole|asset|structure|device|cabinet|candidate|location|reader|gantr",
    "trips": r"^(?:od|o_d|trip_table|trip_matrix|od_matrix)$",
}
_OUR_OUTPUT = (
    r"(?:readers|links|sections|segment_statistics|compare|sweep)\.csv|plan\.(?:xlsx|json|geojson)|"
    r"report\.html|sweep\.png"
)
_SETTLE = 'name it in corridor.toml, in a folder with it: under [sheets], like sites = "Poles"'


def named_files(folder: Path) -> dict[str, File]:
    """Those of a folder that have a table's own name."""
    paths, files = listed(folder), {}
    for role, (stem, endings, size) in ROLES.items():
        if found := [path for path in paths if path.stem.lower() == stem and path.suffix.lower() in endings]:
            files[role] = read_file(only(found), size)
    return files


def in_folder(
    folder: Path, files: dict[str, File], settled: Mapping[str, str], found: Findings
) -> dict[str, File]:
    """`files`, with those that [sheets] names and the sheets of the workbook that holds the road."""
    paths, by_name = listed(folder), {path.name.lower(): path for path in listed(folder)}
    files = files | {
        role: read_file(by_name[name.lower()], ROLES[role][2])
        for role, name in settled.items()
        if name.lower() in by_name
    }
    sheets = {role: name for role, name in settled.items() if name.lower() not in by_name}
    read = {file.name for file in files.values()}
    main = next((role for role in ("segments", "benefits") if role in files), None)
    books = [
        path
        for path in paths
        if str(path) not in read and path.suffix.lower() in workbook.ENDINGS and path.name != "plan.xlsx"
    ]
    if main is None and not books:
        remedy = "Add or rename one, or start from an example: readerplan init FOLDER"
        present = listing(path.name for path in paths) or "nothing"
        raise InputError(
            Finding(f"No segments.csv or benefits.csv is here (found: {present})", remedy, str(folder))
        )
    book = files.pop(main) if main else read_file(only(books), limits.SEGMENTS_FILE)
    for role, file in files.items():
        if workbook.is_workbook(file) and len(titles := workbook.sheet_heads(file)) > 1:
            own = [title for title in titles if snake_case(title) == role] or _candidates(titles, role)
            files[role] = dataclasses.replace(file, sheet=own[0] if len(own) == 1 else "")
            _name_unread(file, titles, own or list(titles), found)
    files |= in_file(book, main or "segments", sheets, found, taken=list(files))
    _name_other_files(
        [path for path in paths if str(path) not in {file.name for file in files.values()}], files, found
    )
    return files


def in_file(
    book: File, main: str, settled: Mapping[str, str], found: Findings, taken: list[str]
) -> dict[str, File]:
    """A workbook's sheets by role, but for the roles `taken` by other files. Any other file is `main`."""
    heads = workbook.sheet_heads(book) if workbook.is_workbook(book) else {}
    by_key = {snake_case(title): title for title in heads}
    for role, title in settled.items():
        if snake_case(title) not in by_key:
            raise book.error(
                f"[sheets] has {role} = {title!r}, but there is no such sheet or file", suggest(title, heads)
            )
    titles = {role: by_key[role] for role in _IN_SHEETS if role in by_key and role not in taken}
    titles |= {role: by_key[snake_case(title)] for role, title in settled.items()}
    has_main = bool({"segments", "benefits"} & titles.keys())
    for role in ("segments", "ramps", "sites", "trips") if len(heads) > 1 else ():
        if role in (*titles, *taken) or (role == "segments" and (has_main or main != role)):
            continue
        fitting = _candidates(
            {title: head for title, head in heads.items() if title not in _each(titles)}, role
        )
        if role == "segments" and are_a_pair(fitting):
            fitting = [BETWEEN_TITLES.join(fitting)]
        if len(fitting) > 1:
            raise book.error(
                f"Cannot tell which sheet holds the {role} ({listing(fitting)})",
                Question(
                    f"Name it {role!r}, or {_SETTLE}", {title: {"sheets": {role: title}} for title in fitting}
                ),
            )
        titles |= dict.fromkeys([role] * len(fitting), "".join(fitting))
    files = {role: dataclasses.replace(book, sheet=title) for role, title in titles.items()}
    if not {"segments", "benefits"} & files.keys():
        filled = [
            title
            for title, (shown, head) in heads.items()
            if shown and any(map(any, head)) and title not in titles.values()
        ]
        files[main] = dataclasses.replace(book, sheet=filled[0] if len(filled) == 1 else "")
    if all(file.sheet for file in files.values()):
        _name_unread(book, heads, _each({role: file.sheet for role, file in files.items()}), found)
    return files


def _each(titles: Mapping[str, str]) -> list[str]:
    return [title for joined in titles.values() for title in (joined, *joined.split(BETWEEN_TITLES))]


def _candidates(heads: Mapping[str, tuple[bool, workbook.Rows]], role: str) -> list[str]:
    """The sheets whose headers, and title, fit a table."""
    vocabulary = Vocabulary(SEGMENTS if role == "segments" else SITES)
    patterns = (
        headers.SEGMENT_HEADERS | headers.INVENTORY_HEADERS
        if role == "segments"
        else headers.SITE_HEADERS | headers.POLE_HEADERS
    )

    def fits(title: str, row: list[str]) -> bool:
        names = {vocabulary.column(cell) for cell in row if cell}
        names |= {
            ours for ours, pattern in patterns.items() if any(re.fullmatch(pattern, name) for name in names)
        }
        titled, placed = (
            bool(re.search(_TITLES.get(role, "^$"), snake_case(title))),
            bool(names & {"milepost", "km"}),
        )
        if role == "segments":
            return len(names) > 1 and any(name.startswith(("length_", "begin_")) for name in names)
        if role == "sites":
            return (
                {"site", "cost"} <= names
                or (placed and "cost" in names)
                or (titled and (placed or "site" in names))
            )
        return titled and (placed or role == "trips")

    return [
        title
        for title, (shown, head) in heads.items()
        if shown and any(fits(title, row) for row in head[:50])
    ]


def _name_unread(
    book: File, heads: Mapping[str, tuple[bool, workbook.Rows]], read: list[str], found: Findings
) -> None:
    for title, (_, head) in heads.items():
        filled = [sum(map(bool, row)) for row in head]
        if title not in read and sum(count > 1 for count in filled) > 1:
            found.warnings += book.error(
                f"The sheet {title!r} is not read", f"If it is one of the corridor's tables, {_SETTLE}"
            ).findings
        elif title not in read and any(filled):
            found.remarks.append(
                f"The sheet {title!r} of {Path(book.name).name} holds no table, and is not read."
            )


def _name_other_files(others: list[Path], files: Mapping[str, File], found: Findings) -> None:
    absent = [
        stem + endings[0] for role, (stem, endings, _) in ROLES.items() if role not in (*files, "notes")
    ]
    rest = []
    for path in others:
        if re.fullmatch(_OUR_OUTPUT, path.name):
            continue
        if meant := closest(path.name.lower(), absent, cutoff=0.8) or next(
            (name for name in absent if Path(name).stem == path.stem.lower()), None
        ):
            found.warnings.append(
                Finding("This file is not read", f"Rename or convert it if it is meant as {meant}", str(path))
            )
        elif path.suffix.lower() in (*TABLES, ".parquet", ".omx"):
            found.warnings.append(
                Finding(
                    "This file is not read", f"If it is one of the corridor's tables, {_SETTLE}", str(path)
                )
            )
        else:
            rest.append(path.name)
    found.remarks += [f"Not read: {listing(rest)}."] * bool(rest)


def listed(folder: Path) -> list[Path]:
    """A folder's files, less hidden ones and Excel's lock files."""
    try:
        return sorted(
            path for path in folder.iterdir() if not path.name.startswith((".", "~$")) and not path.is_dir()
        )
    except OSError as error:
        raise unreadable(folder, error) from error


def only(paths: list[Path]) -> Path:
    if len(paths) > 1:
        names = " and ".join(path.name for path in paths)
        raise InputError(Finding(f"Cannot tell which of {names} to read", "Keep one", str(paths[0].parent)))
    return paths[0]
