"""The timetables that a planner hands on: one for the public, and one for drivers.

`public.py` and `driver.py` say what is in each, as the plain tables of `document.py`. `pdf.py` and
`workbook.py` lay those out. Begin with `writing.py`.
"""
