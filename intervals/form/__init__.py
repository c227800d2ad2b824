"""A form that works the intervals out as the planner types."""
