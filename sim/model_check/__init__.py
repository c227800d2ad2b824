"""An exhaustive search of the real centre and terminals, on small lines."""
