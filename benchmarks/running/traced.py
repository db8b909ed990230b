"""Run the real `lpdp-cp` command, and write down how its length and its bound move.

Usage: traced.py TRACE_FILE STRATEGY ARGUMENT...

An empty STRATEGY leaves `auto` as it is. Any build's Python may run this script, so it relies on
released names only, and imports nothing that the command would not.
"""

import sys
import time
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TextIO

CANNOT_START = 127


def record_progress(progress_class: Any, trace: TextIO, began: float) -> None:
    """Write `SECONDS:LENGTH:BOUND` whenever a `Progress` is made that differs from the last."""
    initialise = progress_class.__init__
    last = None, None

    def initialise_and_record(progress: Any, *arguments: Any, **keywords: Any) -> None:
        nonlocal last
        initialise(progress, *arguments, **keywords)
        if (progress.length, progress.upper_bound) != last:
            last = progress.length, progress.upper_bound
            length, bound = ("" if value is None else value for value in last)
            trace.write(f"{time.perf_counter() - began:.3f}:{length}:{bound}\n")

    progress_class.__init__ = initialise_and_record


def main(trace_file: str, strategy: str, *arguments: str) -> int:
    began = time.perf_counter()
    # An installed build has its bytecode. A checkout must not pay to compile it in every run.
    sys.dont_write_bytecode = False
    try:
        package, command_line = import_module("lpdp_cp"), import_module("lpdp_cp.cli")
    except ImportError as error:
        print(f"{sys.executable} has no lpdp-cp: {error}", file=sys.stderr)
        return CANNOT_START
    if strategy:
        import_module("lpdp_cp.engine.portfolio").use_only(strategy)
    if arguments[0] == "compile":  # Older builds compile on that command, or else in any solve.
        arguments = ("compile",) if find_spec("lpdp_cp.cli.compile") else ("solve", arguments[1])
    sys.argv = ["lpdp-cp", *arguments]
    # Line by line, so that a run that is killed keeps its trace.
    with open(trace_file, "w", buffering=1) as trace:
        record_progress(package.Progress, trace, began)
        return command_line.main()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
