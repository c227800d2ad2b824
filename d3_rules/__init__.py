"""The operating rules of a line without signals."""

__all__: list[str] = []
