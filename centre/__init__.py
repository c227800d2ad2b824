"""The centre: it decides who may go where, and keeps the record."""

__all__: list[str] = []
