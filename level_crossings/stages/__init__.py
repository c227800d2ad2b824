"""The formulas, and the stages of the calculation that go by the geometry, the barriers and the signals."""
