"""Drivers, crews, signallers and the dispatcher. Only they and the brakes join the world to the system."""
