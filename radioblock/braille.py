"""Drawing in a terminal: a braille character is two dots across and four down."""

_BITS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))


def bit(x: int, y: int) -> int:
    """Of that dot, in the character at `x // 2` and `y // 4`."""
    return _BITS[x % 2][y % 4]


def character(bits: int) -> str:
    return chr(0x2800 + bits)
