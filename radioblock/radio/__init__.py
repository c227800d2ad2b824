"""What a terminal and the centre tell each other, and the signed link that carries it.

Begin with `messages.py`. `link.py` puts them into `frames.py`, and `wire.py` puts those on TCP.
New keys and editions of the line go another way, which `side_connection.py` describes.
"""
