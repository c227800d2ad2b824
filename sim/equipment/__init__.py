"""The real centre, terminals and level crossing controllers, wired to the simulated world.

Begin with `office.py` or `terminal_cab.py`.
"""
