"""Random starting delays. The simulator draws the same ones from the same seed."""

import random

MAX_DELAY_MIN = 600


def starting_delay_s(seed: int, train: str, mean_s: float) -> float:
    """An exponential delay. Each train has its own stream, so adding one changes no other's delay."""
    return mean_s * random.Random(f"{seed}/delay/{train}").expovariate(1) if mean_s else 0.0


def no_delay_s(train: str) -> float:
    return 0.0
