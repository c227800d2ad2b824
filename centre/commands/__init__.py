"""The centre's commands."""
