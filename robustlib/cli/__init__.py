"""The ``robustlib`` command. Results go to standard output, and everything else to standard error."""

from robustlib.cli.program import main

__all__ = ["main"]
