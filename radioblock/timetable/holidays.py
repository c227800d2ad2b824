"""Czech public holidays, by Act 245/2000 Coll., §§ 1 and 2."""

import datetime
from functools import cache

from dateutil.easter import easter

_FIXED = ((1, 1), (5, 1), (5, 8), (7, 5), (7, 6), (9, 28), (10, 28), (11, 17), (12, 24), (12, 25), (12, 26))
_GOOD_FRIDAY_SINCE = 2016


@cache
def public_holidays(year: int) -> frozenset[datetime.date]:
    after_easter_days = (-2, 1) if year >= _GOOD_FRIDAY_SINCE else (1,)
    movable = (easter(year) + datetime.timedelta(days) for days in after_easter_days)
    return frozenset((*movable, *(datetime.date(year, month, day) for month, day in _FIXED)))
