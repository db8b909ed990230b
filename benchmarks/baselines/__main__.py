"""One baseline on one file, printing what `lpdp-cp solve --json` would."""

import argparse
import json

from lpdp_cp.formats import load

from . import CIRCUIT, SEARCHES


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.baselines", description=__doc__)
    parser.add_argument("name", choices=[*SEARCHES, CIRCUIT])
    parser.add_argument("file", help="symmetric DIMACS; the path runs from 1 to n")
    parser.add_argument("--time-limit", type=float, default=float("inf"), help="CP-SAT only")
    parser.add_argument("--threads", type=int, default=1, help="CP-SAT only")
    options = parser.parse_args()
    network = load(options.file)
    # Imported here, so that neither kind of baseline is charged for the other's library.
    if options.name == CIRCUIT:
        from . import circuit

        result = circuit.solve(network, options.time_limit, options.threads)
    else:
        from . import search

        result = search.solve(network, options.name)
    print(json.dumps(result.to_dict()))


if __name__ == "__main__":
    main()
