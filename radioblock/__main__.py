"""`python -m radioblock`."""

from radioblock.cli import main

main()
