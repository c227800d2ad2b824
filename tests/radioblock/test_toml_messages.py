"""What is wrong with a value in a TOML file is said in plain words."""

from typing import Annotated, Literal

import pytest
from msgspec import Meta, Struct

from radioblock import language
from radioblock.errors import InputError
from radioblock.files.toml import read_toml
from radioblock.line.spec import Name


class Stop(Struct, tag="stop"):
    pass


class Start(Struct, tag="start"):
    pass


class Track(Struct):
    name: Name


class Shape(Struct, forbid_unknown_fields=True):
    format: int
    tracks: Annotated[tuple[Track, ...], Meta(min_length=1, max_length=2)] = ()
    length_m: Annotated[float, Meta(gt=0, le=5_000)] | None = None
    count: int = 0
    code: Annotated[str, Meta(pattern=r"^[0-9]{5}\Z")] = "00000"
    pair: tuple[int, int] = (0, 0)
    within: dict[str, float] = {}
    side: Literal["up", "down"] = "up"
    event: Stop | Start | None = None


def refusal(tmp_path, text):
    (path := tmp_path / "a.toml").write_text(f"format = 1\n{text}")
    with pytest.raises(InputError) as raised:
        read_toml(path, Shape, 1)
    return str(raised.value).removeprefix(str(path))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tracks = [{name=1}, {name=2}, {name=3}]", ", tracks: It has more than the limit of 2 entries."),
        ("tracks = []", ", tracks: It must not be empty."),
        ("tracks = [{}]", ", tracks 1: The key 'name' is missing."),
        ("tracks = [{name=''}]", ", tracks 1 (), name: It must not be empty."),
        (f"tracks = [{{name='{'a' * 81}'}}]", "name: It has more than the limit of 80 characters."),
        ("length_m = 0", ", length_m: It must be more than 0."),
        ("length_m = 5001", ", length_m: It must be at most 5000."),
        ("length_m = true", ", length_m: It must be a number, and is true or false."),
        ("count = 1.5", ", count: It must be a whole number, and is a number with decimals."),
        ("code = '12'", ", code: It must be 5 digits."),
        ("pair = [1]", ", pair: The number of its entries must be 2."),
        ("within = {a = 'b'}", ", within: It must be a number, and is a text."),
        ("event = {type = 'go'}", ", event, type: 'go' is not one of the choices."),
        ("sped = 1", ": The key 'sped' is unknown."),
    ],
)
def test_a_wrong_value_is_explained_in_both_languages(tmp_path, text, message):
    assert refusal(tmp_path, text).endswith(message)
    language.speak(language.Language.CS)
    assert not refusal(tmp_path, text).endswith(message)
