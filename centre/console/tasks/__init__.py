"""The dispatcher's tasks. Each is a function that puts `questions.py` and then tells the centre.

`works.py` is a short one to copy. A task gets its key in `centre/console/screen.py`, or a line in the `menu`
of one of these files.
"""
