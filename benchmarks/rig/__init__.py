"""Real centres, terminals and databases on loopback, for the benchmarks of failures and for the tests."""
