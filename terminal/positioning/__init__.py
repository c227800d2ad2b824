"""From a receiver's sentences to an interval along the track, or the admission of none.

`receiver/` and `logs/` give fixes. `locator/` believes them or not, and `leading_end.py` adds the train.
"""
