"""The `readerplan` command: argument parsing and exit codes."""

from pipeline.cli.app import main

__all__ = ["main"]
