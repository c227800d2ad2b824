"""The terminal's logic, without clock, radio or screen. Begin with `terminal.py`.

Small machines, each the only one to change its own state. `state.py` holds one of each:

    journey.py, holding.py   the permission in use
    modes.py                 the mode, and the key to hand points
    requests.py              what the driver has asked of the centre
    integrity.py             whether the train is whole
    watches.py               the watches of `terminal/supervision/` that outlast a permission
    braking.py               the brake command, and an intervention that waits for the driver
    alarms.py                the alarms, until the centre has heard them

The steps that an event passes through, once and in this order:

    driver_keys.py, permissions.py   a key, or the centre's authority, is acted on
    watching.py                      the watches look at the train
    reasons_to_brake.py              the one ordered table of why the brake is on
    reporting.py                     the alarms, and the report to the centre
"""
