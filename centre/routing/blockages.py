"""What no train can be granted until somebody has dealt with it, whatever the other trains do."""

import copy

from centre.interlocking import Interlocking
from radioblock.line.model import Direction, Section
from radioblock.movement.permission import Throat, Track


def out_of_use(kernel: Interlocking) -> set[Section | Track]:
    """What the interlocking would refuse on an empty line. For points, the sections that lead over them."""
    if not (kernel.doubts or kernel.closed or kernel.abandoned):
        return set()
    line, empty = kernel.line, copy.copy(kernel)
    empty.permissions = {}
    found: set[Section | Track] = {each for each in line.sections if any(empty.in_the_way([each]))}
    for name, place in line.dopravny.items():
        tracks = (Track(name, each) for each in place.tracks)
        found.update(track for track in tracks if any(empty.in_the_way([track])))
        for end in Direction:
            if any(empty.in_the_way([Throat(name, end)])):
                found.update(each for each in line.sections_at[name] if each.end(end) != name)
    return found
