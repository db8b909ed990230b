"""The paper's benchmark: its instances, its baselines, a runner and a report.

Run `python -m benchmarks --help` in a checkout. It needs a POSIX system.
"""
