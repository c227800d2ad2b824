"""The dispatcher's console. Its widgets show a view and decide nothing."""
