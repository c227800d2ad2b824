"""Making a line from public files.

Begin with `job.py`, which says what to import, and `assembly.py`, which does it.
"""
