"""Run a command, and turn whatever a user can cause into one clear line and a status."""

import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from robustlib.cli.arguments import build_parser
from robustlib.cli.console import complain, plain_warnings, say
from robustlib.errors import RobustlibError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run ``robustlib`` with these arguments, or else the process's. Returns the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a transcript must not depend on the terminal's code page
            stream.reconfigure(encoding="utf-8", errors="surrogateescape")
    if arguments is None:  # searching numba's many objects for garbage is a fifth of a short command's time
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    options = build_parser().parse_args(arguments)
    try:
        with plain_warnings():
            # Each command is a module, imported only now: most need numba, and --help should not wait for it.
            status = importlib.import_module(f"robustlib.cli.{options.command}").run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python would complain again when it flushes on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (RobustlibError, OSError) as error:
        complain(error)
        return 1
    except MemoryError:
        complain("out of memory: use shorter recordings, or smaller settings")
        return 1
    except KeyboardInterrupt:
        say("robustlib: interrupted. Finished steps are in the cache, so the same command will resume")
        return 130
    return status or 0
