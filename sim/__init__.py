"""The simulator: the real centre and terminals, fed from virtual time."""

__all__: list[str] = []
