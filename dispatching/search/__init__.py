"""Choosing who waits for whom, and on which track.

Begin with `deciding.py`, which tries each choice on a `guided.py` day. `optimal.py` is its yardstick.
"""
