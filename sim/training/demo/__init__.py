"""The demo: the console and the cabs, on a simulated day."""

BOARD_ADDRESS_FILE = "RADIOBLOCK_BOARD_ADDRESS_FILE"
"""The variable that names the file in which the web demo's server awaits the board's address."""
