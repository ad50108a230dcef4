"""Writes api.md from the docstrings of the public names."""

import inspect
import re
from pathlib import Path

import pipeline


def entry(name: str) -> str:
    subject = getattr(pipeline, name)
    if inspect.isfunction(subject):
        bare = [
            each.replace(annotation=each.empty) for each in inspect.signature(subject).parameters.values()
        ]
        name += str(inspect.Signature(bare))
    text = re.sub(r"\n {8}", " ", inspect.getdoc(subject) or "")
    text = re.sub(r"^    (\**\w+): ", r"- `\1`: ", text, flags=re.MULTILINE)
    text = re.sub(r"^(Args|Attributes):\n", "", text, flags=re.MULTILINE)
    text = re.sub(r"^(Returns|Raises):\n(?:- )?", r"**\1** ", text, flags=re.MULTILINE)
    return f"## `{name}`\n\n" + re.sub(r"(?<=\*\*) +|^ +", " ", text, flags=re.MULTILINE).replace("\n ", "\n")


def reference() -> str:
    names = sorted((name for name in pipeline.__all__ if name[0] != "_"), key=str.swapcase)
    head = (
        "# API reference\n\nWritten from the docstrings by `python docs/api.py`. "
        "[Python](python.md) has examples."
    )
    return "\n\n".join([head, *map(entry, names)]) + "\n"


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(reference(), encoding="utf-8")
