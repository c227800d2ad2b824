"""What the centre makes of the terminals' reports: where trains are, and whether a person's word can hold."""
