"""OpenStreetMap. `exports.py` and `pbf.py` read its elements, and `railways.py` makes railways of them."""
