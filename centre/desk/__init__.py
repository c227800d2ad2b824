"""What a dispatcher sees and can do, whichever screen shows it.

A console sends `instructions.py` from a `seat.py` to the `desk.py`, and gets a `view.py` back.
"""
