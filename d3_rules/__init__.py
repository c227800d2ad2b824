"""The operating rules of a line without signals: crossings, reports, written orders, keys, and their times.

They only add obstacles to what the interlocking allows. Begin with `daybook.py`.
"""

__all__: list[str] = []
