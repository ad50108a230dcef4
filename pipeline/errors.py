"""What can go wrong, in the words a user sees."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field


class Question(str):
    """A remedy that comes down to a choice: each answer in words, with the settings that give it."""

    choices: Mapping[str, Mapping[str, object]]

    def __new__(cls, remedy: str, choices: Mapping[str, Mapping[str, object]] | None = None) -> Question:
        question = super().__new__(cls, remedy)
        question.choices = choices or {}
        return question


@dataclass(frozen=True)
class Finding:
    """One thing wrong or doubtful in the input: where it is, and what to do about it.

    Attributes:
        choices: Where the input can be read in several ways: each in words, with the settings that choose it.
    """

    message: str
    remedy: str = ""
    file: str = ""
    row: int | None = None  # as a spreadsheet numbers it: the header is usually row 1
    column: str = ""
    value: str | None = None
    kind: str = "input"  # what it is about, for programs: docs/python.md lists the kinds

    @property
    def choices(self) -> Mapping[str, Mapping[str, object]]:
        return self.remedy.choices if isinstance(self.remedy, Question) else {}

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        if self.value is not None:
            shown = self.value if len(self.value) <= 60 else self.value[:57] + "..."
            place.append(f"value {shown!r}")
        where = ", ".join(str(part) for part in place if part)
        what = " ".join(_sentence(text) for text in (self.message, self.remedy) if text)
        return f"{where}: {what}" if where else what


class Notice(str):
    """A warning. It is its own text, and also tells a program its `kind` and its `place`.

    The place is a Finding, whose `file`, `row` and `column` are filled in as far as they apply.
    """

    place: Finding

    def __new__(cls, place: Finding | str, kind: str = "input") -> Notice:
        notice = super().__new__(cls, str(place))
        notice.place = place if isinstance(place, Finding) else Finding(str(place), kind=kind)
        return notice

    @property
    def kind(self) -> str:
        return self.place.kind


def notices(warnings: Iterable[Finding | str], kind: str = "input") -> tuple[Notice, ...]:
    """Each warning once. `kind` goes to those that are plain text."""
    return tuple(dict.fromkeys(each if isinstance(each, Notice) else Notice(each, kind) for each in warnings))


class ReaderplanError(Exception):
    """A failure with a message meant for the user. The command line prints it without a traceback."""

    exit_code = 1


class InputError(ReaderplanError):
    """The input cannot be used. `findings` holds every problem found, not only the first."""

    exit_code = 2

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(str(finding) for finding in self.findings)


class InfeasibleError(ReaderplanError):
    """No plan can meet the rules. The message names those that clash and what would work."""

    exit_code = 3


@dataclass
class Findings:
    """Gathers errors and warnings from many checks, so that the user sees them all at once."""

    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # how the input was read, where nothing is in doubt

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the findings of an InputError raised in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.errors += error.findings

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*dict.fromkeys(self.errors))


def missing_extra(purpose: str, extra: str) -> ReaderplanError:
    """The one-line error for an optional dependency that is not installed."""
    return ReaderplanError(
        f'{purpose} needs an extra. In the readerplan folder, run: pip install ".[{extra}]"'
    )


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` is most likely a misspelling of, if any."""
    matches = difflib.get_close_matches(word, list(choices), n=1, cutoff=cutoff)
    return matches[0] if matches else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for an unknown name: the likely one, or else what there is to choose from."""
    names = list(choices)
    if match := closest(word, names[:2_000]):  # comparing with every node of a state would take minutes
        return f"Did you mean {match!r}?"
    return f"Use one of: {listing(names, 20)}"


def listing(items: Iterable[object], most: int = 8) -> str:
    """Items joined by commas, cut short with a count where there are many."""
    names = [str(item) for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else text + "."
