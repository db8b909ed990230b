from hypothesis import settings

# The same examples on every run, and no deadline: speed belongs in the benchmarks.
settings.register_profile("quick", derandomize=True, deadline=None, database=None)
settings.load_profile("quick")
