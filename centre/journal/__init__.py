"""The record of all that the centre was told and decided.

`records.py` is what it holds, `store.py` where it is kept, and `logbook.py` how the centre writes to it.
"""
