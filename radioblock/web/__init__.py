"""What the pages in a browser share: a server for this machine alone, and the line as JSON.

site.py     a page's files and routes, as one application
guard.py    what it refuses
serving.py  runs it
outline.py  the line on the map
static/     the train graph, the map, texts and styles, as plain ES modules
"""
