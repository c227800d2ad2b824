"""The cab terminal: it holds a train to its permission."""

__all__: list[str] = []
