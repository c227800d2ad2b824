"""One reader for each kind of file that describes a railway, and the pictures and GeoJSON of a line.

`geometry.py` chooses the reader of a course.
"""
