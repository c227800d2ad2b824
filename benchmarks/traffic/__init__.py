"""The load of `benchmarks.load`: lines with their timetables, trains that run on them, and dispatchers."""
