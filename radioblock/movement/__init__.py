"""Where on the line a vehicle is, or may be."""
