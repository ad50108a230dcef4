"""The `readerplan` command: argument parsing and exit codes."""

import sys

__all__ = ["main"]


def main(arguments: "list[str] | tuple[str, ...] | None" = None) -> None:
    try:  # nothing slow is imported before this, so that Ctrl-C is answered quietly from the start
        from pipeline.cli.app import run

        run(arguments)
    except KeyboardInterrupt:
        sys.exit(130)
