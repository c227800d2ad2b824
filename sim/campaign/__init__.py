"""Many seeded days with faults, on all cores or on a cluster."""
