"""The demo: the console and the cabs, on a simulated day."""
