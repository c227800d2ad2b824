"""The watches on a train. Each keeps its own state, and says what it has found; none commands the brake.

Begin with `way.py`, a permission in metres, and `speed.py`, which holds a train to it.
"""
