"""What a terminal and the centre tell each other, and the signed link that carries it.

Begin with `messages.py`. `link.py` puts them into `frames.py`, and `wire.py` puts those on TCP.
"""
