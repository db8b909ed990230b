"""`python -m lpdp_cp` is the `lpdp-cp` command."""

import sys
from importlib import import_module

if __name__ == "__main__":
    # By name, because the source tree keeps the command line outside this folder.
    sys.exit(import_module("lpdp_cp.cli").main())
