"""The railway: a tree of places joined by sections.

Begin with `model.py`. `file.py` reads a `spec.py` from TOML, `build.py` checks it and makes the model, and
`fitting.py` lays that on the map.
"""
