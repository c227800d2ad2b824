"""What the console and the cab have in common."""
