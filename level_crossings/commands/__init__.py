"""The signalling designer's commands."""
