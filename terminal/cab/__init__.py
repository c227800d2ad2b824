"""The driver's screen. It shows the terminal's display and passes on keys, and decides nothing."""
