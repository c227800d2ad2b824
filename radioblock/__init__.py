"""What both ends of the radio agree on. Each folder imports only those below it here.

    commands/    the commands on lines and timetables, and what all commands share
    exchange/    other people's formats, and the importing of lines
    screens/     what the console and the cab have in common
    radio/       the messages, and the signed link that carries them
    timetable/   a day's trains
    movement/    permissions, refusals, vehicles and braking
    line/        the railway, and our file of it
    files/       text, tables, archives and pictures, read and written safely
    compiled/    the hot modules as machine code, and the choice between that and their source

Begin with `line/model.py`, and then `movement/permission.py`.
"""

from radioblock import compiled
from radioblock.errors import InputError

__all__ = ["InputError"]

compiled.prefer()
