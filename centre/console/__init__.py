"""The dispatcher's console. Its widgets show a view and decide nothing.

Begin with `screen.py`, whose table binds each key to one of the `tasks/`.
"""
