"""The terminal's wires: settings, pins, the start-up test, the recorder and the service's watchdog."""
