"""The judges of a simulated day. They go by true positions."""
