"""The record of all that the centre was told and decided.

`records.py` is what it holds, and `logbook.py` how the centre writes to it. `base.py` is what its two stores
have in common: `store.py` keeps it in an SQLite file, and `postgres.py` where a standby can share it.
"""
