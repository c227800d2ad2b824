"""Route setting. It only proposes: the interlocking decides.

Begin with `auto.py`. `guard.py` keeps it, and `first_come.py`, free of deadlock.
"""
