"""A fitter's check of a vehicle's receiver, pins and link, and the levels that they are fit for."""
