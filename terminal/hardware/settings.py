"""A vehicle's settings file. docs/onboard.md describes each key."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import asdict

from radioblock.errors import InputError
from radioblock.files.toml import read_toml
from radioblock.language import tr
from radioblock.line.spec import FileName
from terminal.positioning.antenna import OVER_THE_CAB, Antenna

FORMAT = 1
_Pin = Annotated[int, Meta(ge=2, le=27)]
"""A pin, as Broadcom numbers them. 0 and 1 belong to a board's identification."""
_OUTPUTS, _PULLED_UP = ("brake", "buzzer", "key_lock", "traction"), (2, 3)


class Pins(Struct, frozen=True, forbid_unknown_fields=True):
    """Outputs are high when on. Inputs are pulled up, and a contact to ground means that they hold."""

    brake: _Pin
    buzzer: _Pin | None = None
    key_lock: _Pin | None = None
    traction: _Pin | None = None
    brake_applied: _Pin | None = None
    key_in_lock: _Pin | None = None
    integrity: _Pin | None = None
    odometer: _Pin | None = None
    backwards: _Pin | None = None
    controller_open: _Pin | None = None
    other_cab: _Pin | None = None


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    format: int
    pins: Pins
    metres_per_pulse: Annotated[float, Meta(ge=0.01, le=1)] | None = None
    antenna: Antenna = OVER_THE_CAB
    recorder: FileName = "recorder.jsonl"
    recorder_mb: Annotated[float, Meta(ge=0.01, le=10_000)] = 200


def load_settings(path: Path) -> Settings:
    settings = read_toml(path, Settings, FORMAT)
    for pin, count in Counter(filter(None, asdict(settings.pins).values())).items():
        if count > 1:
            raise InputError(tr("{path}: pin {pin} is used twice.", path=path, pin=pin))
    for name in _OUTPUTS:
        if (pin := getattr(settings.pins, name)) in _PULLED_UP:
            raise InputError(
                tr(
                    "{path}: the output {name} cannot be on pin {pin}. A fixed pull-up holds that high "
                    "while the terminal is stopped. Use a pin from 4 to 27.",
                    path=path,
                    name=name,
                    pin=pin,
                )
            )
    if settings.pins.odometer and not settings.metres_per_pulse:
        raise InputError(tr("{path}: an odometer needs metres_per_pulse.", path=path))
    return settings
