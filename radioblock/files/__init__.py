"""Text, tables, archives and pictures, read within limits and written without losing what was there.

Nothing here knows of railways. Every table is read through `table.py`, and every file written by `disk.py`.
Every reader keeps an `account.py` of what it used and what it left out.
"""
