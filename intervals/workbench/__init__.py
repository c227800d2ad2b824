"""`radioblock plan`: the planner's tools on one page. The page draws and asks; all else happens here.

routes.py       what the page may ask
bench.py        the versions of the work, for undo, and the variant beside them
edits.py        the changes that are made at once
tasks.py        those that take a search, each run in a process by `jobs.py`
view.py         the work as JSON, with `line_view.py`
own_files.py    opening and saving the user's files; `recovery.py` keeps what is not saved
downloads.py    the exports
static/         the page. Begin with main.js
"""
