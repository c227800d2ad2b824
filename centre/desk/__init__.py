"""What a dispatcher sees and can do, whichever screen shows it."""
