"""How long things take: a run from place to place, and the operating intervals of a dopravna.

Begin with `running_times.py` or `sums.py`.
"""
