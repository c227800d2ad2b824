"""The cab terminal: it holds a train to its permission. Each folder imports only those below it here.

    commands/      `terminal`, `locate` and `line survey`
    fitting/       a fitter's check of a vehicle
    survey/        a line corrected from GNSS logs
    cab/           the driver's screen and keypad
    hardware/      pins, settings and the recorder
    logic/         small machines, and the one table of reasons to brake
    supervision/   the watches: speed, the permission's end, rolling, straying, level crossings
    positioning/   from a receiver's sentences to an interval on the track

Begin with `events.py` and `logic/`. `onboard.py` puts the logic on its link, and `live.py` runs that.
"""

import radioblock  # noqa: F401  # it chooses between compiled modules and their sources

__all__: list[str] = []
