"""The centre without its wires: the interlocking, the rule book and the journal, joined.

Begin with `Centre.order` in `centre.py`.
"""
