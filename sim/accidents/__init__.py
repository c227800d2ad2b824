"""Reconstructions of real accidents, replayed at every level."""
