"""The railway as it truly is. It obeys physics, and never reads a permission."""
