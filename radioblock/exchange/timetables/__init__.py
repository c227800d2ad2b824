"""One reader, and perhaps a writer, for each timetable format.

Begin with `opening.py`, which chooses the reader. A new format is a module beside `table.py`, and a case
in `opening.read_trains`.
"""
