"""The keys and the edition of the line, as the journal has them. A centre that begins to act goes by it."""

from msgspec.structs import replace

from centre.journal import records
from centre.journal.records import Entry, Registered

KINDS = ("CarriedOver", "Started", "KeyListed", "CentreKey", "Edition")
"""How the names of the records that matter here begin."""


class Register:
    def __init__(self) -> None:
        self.coming: records.EditionIssued | None = None
        self.in_force: records.EditionTakenUp | None = None
        self.issued = 0
        self._take_over(Registered())
        self.fingerprint: str | None = None
        """Of the line that the last entry was written on."""

    def note(self, entry: Entry) -> None:
        match record := entry.record:
            case records.CarriedOver():
                self._take_over(record.registered)
                self.fingerprint = record.fingerprint
            case records.Started():
                self.fingerprint = record.fingerprint
            case records.KeyListed(key):
                self.keys[key.public_key] = key
            case records.CentreKeyChanged(succession):
                self.successions += (replace(succession, entry=entry.number),)
            case records.CentreKeyRetired(key):
                self.retired += (key,)
            case records.EditionIssued():
                self.coming, self.issued = record, max(self.issued, record.number)
            case records.EditionWithdrawn():
                self.coming = None
            case records.EditionTakenUp():
                self.coming, self.in_force = None, replace(record, content=b"")
                self.in_force_since, self.issued = entry.number, max(self.issued, record.number)

    @property
    def edition(self) -> int:
        return self.in_force.number if self.in_force else 0

    def carried(self) -> Registered:
        keys = tuple(self.keys.values())
        return Registered(
            keys, self.successions, self.retired, self.coming, self.in_force, self.in_force_since, self.issued
        )

    def _take_over(self, carried: Registered) -> None:
        self.keys = {each.public_key: each for each in carried.keys}
        self.successions, self.retired, self.coming = carried.successions, carried.retired, carried.coming
        self.in_force, self.in_force_since = carried.in_force, carried.in_force_since
        self.issued = carried.issued
