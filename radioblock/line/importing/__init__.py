"""Making a line from public files."""
