"""Cross-check seed after seed, and stop at the first contradiction."""

import argparse
import math
import sys
import time
import traceback
from itertools import count
from pathlib import Path

from .checking import Contradiction, Tally, cross_check

_REPORT_EVERY = 60  # Seconds.


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="make soak ARGS=...", description=__doc__)
    parser.add_argument("--minutes", type=float, help="how long to go on (default 1)")
    parser.add_argument("--problems", type=int, help="or how many problems to check")
    parser.add_argument("--seed", type=int, help="the first seed (default: from the clock)")
    parser.add_argument("--output", type=Path, default=Path("build/soak"), help="for a failure")
    options = parser.parse_args(arguments)
    minutes = options.minutes or (math.inf if options.problems else 1)
    first = time.time_ns() // 1000 if options.seed is None else options.seed
    tally, began = Tally(), time.monotonic()
    reported = began
    for seed in count(first):
        try:
            cross_check(seed, tally)
        except Contradiction as fault:
            _show(fault, seed, options.output)
            return 1
        now = time.monotonic()
        done = now - began > 60 * minutes or tally.problems >= (options.problems or math.inf)
        if done or now - reported > _REPORT_EVERY:
            reported = now
            counts = f"{tally.problems} problems, {tally.runs} runs, {tally.proofs} proofs"
            print(f"seeds {first} to {seed}: {counts}, no contradiction", flush=True)
        if done:
            return 0


def _show(fault, seed, folder):
    file = folder / f"{seed}.json"
    folder.mkdir(parents=True, exist_ok=True)
    file.write_text(fault.case.as_json())
    if fault.__cause__:
        traceback.print_exception(fault.__cause__)
    print(f"{file}:\n{fault.case.as_json()}\nseed {seed}: {fault}\n  {fault.command(file)}")
    print(f'  make soak ARGS="--seed {seed} --problems 1"')


if __name__ == "__main__":
    sys.exit(main())
