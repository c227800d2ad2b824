"""One simulated day: the world, the equipment and the people, joined and stepped, and what came of it.

Begin with `running.py`.
"""
