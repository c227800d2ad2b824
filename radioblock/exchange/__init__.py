"""Other people's formats. A running cab never loads this.

importing/    from those files to a line of ours
timetables/   CZPTT, GTFS, and tables
lines/        registers, courses and maps; and a line as a picture or GeoJSON
"""
