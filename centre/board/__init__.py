"""The live board: the line in a browser, for anyone to look at. Nothing here can command.

    centre ─▶ telling.py ─▶ messages.py ─▶ following.py ─▶ board.py ─▶ routes.py ─▶ static/

`trains.py`, `graph.py` and `departures.py` work out what the page shows, and `ground.py` where it lies.
`progress.py` lays a train's run over its timetable.
"""
