"""The centre's dealings with terminals and level crossings, once their frames have been checked.

Begin with `terminals.py`.
"""
