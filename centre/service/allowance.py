"""How fast one connection may send frames, or records of TLS."""

from radioblock.radio.wire import clock

FRAMES_PER_S = 100
BURST_FRAMES = 200


class Allowance:
    def __init__(self) -> None:
        self._left, self._counted_s = float(BURST_FRAMES), clock()

    def take_one(self) -> bool:
        now_s = clock()
        self._left = min(self._left + (now_s - self._counted_s) * FRAMES_PER_S, BURST_FRAMES) - 1
        self._counted_s = now_s
        return self._left >= 0
