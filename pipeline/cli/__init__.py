"""The `readerplan` command: argument parsing and exit codes."""

import sys

__all__ = ["main"]

_INTERRUPTED = 130  # 128 + SIGINT, as shells report Ctrl-C


def main(arguments: "list[str] | tuple[str, ...] | None" = None) -> None:
    """Run the command that the arguments name (by default those of the process), and exit."""
    try:  # nothing slow is imported before this, so that Ctrl-C is answered quietly from the start
        from pipeline.cli.app import run

        run(arguments)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
