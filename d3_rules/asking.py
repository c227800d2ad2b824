"""When a driver asks. The figures are ours: simulated drivers keep them, and the forecast counts on them."""

ON_DUTY_BEFORE_S = 150.0
"""He logs in this long before the train is ready to leave."""
ASKS_BEFORE_S = 60.0
"""He asks to go on no sooner than this before the departure."""
ASKS_WITHIN_M = 1_200.0
"""With a terminal he may ask under way, from this far before the end of his permission."""
