import io
import json
import sys

import pytest

from radioblock.commands.output import print_json


@pytest.mark.parametrize("encoding", ["ascii", "cp1250", "utf-8"])
def test_json_keeps_its_letters_under_any_encoding(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, errors="replace", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)

    print_json({"name": "Číčenice"})

    assert json.loads(stream.buffer.getvalue()) == {"name": "Číčenice"}
