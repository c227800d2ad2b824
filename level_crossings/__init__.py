"""Level crossings by ČSN 34 2650, as far as Vrzák and Porwisz report it."""

__all__: list[str] = []
