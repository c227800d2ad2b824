"""A line corrected from GNSS logs. `surveying.py` takes the steps in order, and is the place to begin.

A point on the map is a complex number, whose real part is metres east and whose imaginary part is north.
"""
