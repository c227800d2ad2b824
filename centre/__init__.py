"""The centre: it decides who may go where, and keeps the record.

Each folder imports only those below it here.

    commands/       `centre`, `keys`, `console`, `board` and `journal`
    publishing/     metrics and realtime feeds, from a process of their own
    service/        the running program: its folder, keys and sockets
    console/        the dispatcher's screen, and his tasks
    board/          the live board in a browser, which only looks
    desk/           what a dispatcher sees and can do, whichever screen shows it
    routing/        automatic route setting, which only proposes
    radio/          dealings with terminals and level crossings
    core/           an order is decided, journalled, and then carried out
    positions/      where the terminals say that trains are, and what follows
    journal/        the record
    interlocking/   the kernel

Begin with `orders.py`, then `interlocking/` and `core/centre.py`.
"""

import radioblock  # noqa: F401  # it chooses between compiled modules and their sources

__all__: list[str] = []
