"""How fast the train is gaining speed. The braking curves allow for it going on."""

from collections import deque
from typing import Final

MOST_M_S2: Final = 1.5
_OVER_S: Final = 2.0
_FORGOTTEN_AFTER_S: Final = 5.0
_NOISE_M_S2: Final = 0.05


class Acceleration:
    def __init__(self) -> None:
        self._speeds: deque[tuple[float, float]] = deque()
        self.m_s2 = 0.0
        """Never negative: a train that is slowing may stop doing so."""

    def observe(self, speed_mps: float | None, now_s: float) -> None:
        speeds = self._speeds
        if speed_mps is None or (speeds and now_s > speeds[-1][0] + _FORGOTTEN_AFTER_S):
            speeds.clear()
        if speed_mps is not None and not (
            speeds and speeds[-1][1] == speed_mps and now_s < speeds[-1][0] + 1
        ):
            speeds.append((now_s, speed_mps))
        while len(speeds) > 1 and speeds[1][0] <= speeds[-1][0] - _OVER_S:
            speeds.popleft()
        span_s = speeds[-1][0] - speeds[0][0] if speeds else 0.0
        gain_m_s2 = (speeds[-1][1] - speeds[0][1]) / span_s if span_s >= _OVER_S / 4 else 0.0
        self.m_s2 = min(gain_m_s2, MOST_M_S2) if gain_m_s2 > _NOISE_M_S2 else 0.0
