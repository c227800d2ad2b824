"""The commands on lines and timetables, and the options that all commands share."""
