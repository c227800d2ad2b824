"""A timetable run from event to event, on running times and intervals."""
