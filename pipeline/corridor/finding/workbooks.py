"""Which sheet of a workbook is which table.

A sheet gets its role from [sheets] in corridor.toml, or else from its title, or else from its headers.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from pipeline.corridor.finding.recognising import RECOGNISERS, Preview, previews_of, titles_that_fit
from pipeline.corridor.finding.roles import MAIN_ROLES, ROLES
from pipeline.corridor.inventory.direction_sheets import BETWEEN_TITLES, are_a_pair
from pipeline.errors import Findings, Question, listing, suggest
from pipeline.files.reading import File, snake_case

HOW_TO_NAME_A_TABLE = 'name it in corridor.toml, in a folder with it: under [sheets], like sites = "Poles"'


def tables_in_file(
    file: File, main_role: str, chosen: Mapping[str, str], found: Findings, taken: Collection[str] = ()
) -> dict[str, File]:
    """Return the tables in a corridor's main file by role, and warn of the sheets that are left over.

    Args:
        file: A workbook, or a text file, which holds only the main table.
        main_role: "segments" or "benefits". It is the main table's role, unless a sheet is named otherwise.
        chosen: The title that [sheets] gives to each role.
        found: Takes the warnings and remarks.
        taken: The roles that other files play already.
    """
    sheets = previews_of(file)
    titles = _named_titles(file, sheets, chosen, taken)
    if len(sheets) > 1:
        for role in _roles_to_recognise(main_role, titles, taken):
            title = _recognised_title(file, role, sheets, used=_single_titles(titles.values()))
            if title:
                titles[role] = title
    if not _has_main_table(titles):
        titles[main_role] = _only_filled_title(sheets, used=titles.values())

    # A blank title leaves the choice to the table's reader, so it is not known yet what is left over.
    if all(titles.values()):
        _report_unread_sheets(file, sheets, _single_titles(titles.values()), found)
    return {role: dataclasses.replace(file, sheet=title) for role, title in titles.items()}


def with_own_sheet(file: File, role: str, found: Findings) -> File:
    """Choose the sheet of a file that plays one role, like sites.xlsx, if it has several."""
    sheets = previews_of(file)
    if len(sheets) <= 1:
        return file
    fitting = [title for title in sheets if snake_case(title) == role]
    if not fitting:
        fitting = titles_that_fit(role, sheets)
    if fitting:
        _report_unread_sheets(file, sheets, fitting, found)
    return dataclasses.replace(file, sheet=fitting[0] if len(fitting) == 1 else "")


def _named_titles(
    file: File, sheets: Mapping[str, Preview], chosen: Mapping[str, str], taken: Collection[str]
) -> dict[str, str]:
    """Return, by role, the titles that are a role's own name or that [sheets] gives."""
    by_plain_title = {snake_case(title): title for title in sheets}
    titles = {
        name: by_plain_title[name]
        for name, role in ROLES.items()
        if role.is_table and name in by_plain_title and name not in taken
    }
    for name, title in list(titles.items()):
        if not ROLES[name].title_is_enough and title not in titles_that_fit(name, sheets):
            del titles[name]
    for name, title in chosen.items():
        if snake_case(title) not in by_plain_title:
            message = f"[sheets] has {name} = {title!r}, but there is no such sheet or file"
            raise file.error(message, suggest(title, sheets))
        titles[name] = by_plain_title[snake_case(title)]
    return titles


def _has_main_table(titles: Mapping[str, str]) -> bool:
    return any(role in titles for role in MAIN_ROLES)


def _roles_to_recognise(main_role: str, titles: Mapping[str, str], taken: Collection[str]) -> list[str]:
    """Return the roles that nothing plays yet, and that a sheet's headers can show."""
    not_sought = {*titles, *taken}
    if main_role != "segments" or _has_main_table(titles):
        not_sought.add("segments")
    return [role for role in RECOGNISERS if role not in not_sought]


def _recognised_title(file: File, role: str, sheets: Mapping[str, Preview], used: Collection[str]) -> str:
    """Return the title of the one unused sheet that looks like a table, or a blank if none does.

    Segments may have a sheet for each direction. The two titles are then joined by BETWEEN_TITLES.
    """
    unused = {title: sheet for title, sheet in sheets.items() if title not in used}
    fitting = titles_that_fit(role, unused)
    if role == "segments" and are_a_pair(fitting):
        return BETWEEN_TITLES.join(fitting)
    if len(fitting) > 1:
        choices = {title: {"sheets": {role: title}} for title in fitting}
        remedy = Question(f"Name it {role!r}, or {HOW_TO_NAME_A_TABLE}", choices)
        raise file.error(f"Cannot tell which sheet holds the {role} ({listing(fitting)})", remedy)
    return fitting[0] if fitting else ""


def _only_filled_title(sheets: Mapping[str, Preview], used: Collection[str]) -> str:
    """Return the title of the one unused sheet that shows anything, or else a blank."""
    filled = [
        title for title, sheet in sheets.items() if sheet.is_shown and sheet.is_filled and title not in used
    ]
    return filled[0] if len(filled) == 1 else ""


def _single_titles(titles: Iterable[str]) -> list[str]:
    """Return the titles, and also both halves of any that stands for a pair of sheets."""
    singles = []
    for title in titles:
        singles += [title, *title.split(BETWEEN_TITLES)]
    return singles


def _report_unread_sheets(
    file: File, sheets: Mapping[str, Preview], read: Collection[str], found: Findings
) -> None:
    """Warn of each unread sheet that holds a table, and remark on those that hold anything else."""
    for title, sheet in sheets.items():
        if title in read:
            continue
        if sheet.holds_a_table:
            remedy = f"If it is one of the corridor's tables, {HOW_TO_NAME_A_TABLE}"
            found.warnings += file.error(f"The sheet {title!r} is not read", remedy).findings
        elif sheet.is_filled:
            book = Path(file.name).name
            found.remarks.append(f"The sheet {title!r} of {book} holds no table, and is not read.")
