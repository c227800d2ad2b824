"""The line: its model, its file, its course on the map, and how one is imported."""
