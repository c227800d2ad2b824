"""GTFS, the feed format of journey planners."""
