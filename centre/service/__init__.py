"""The centre as a running program: its folder, its keys and its sockets.

Begin with `serving.py`.
"""
