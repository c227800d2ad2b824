import string
from pathlib import Path

import polib
from babel.messages.extract import extract

from radioblock.language import CATALOGUES, Language, from_locale

ROOT = Path(__file__).parents[1]
CZECH = {entry.msgid: entry.msgstr for entry in polib.pofile(str(CATALOGUES / "cs.po"))}


def source_texts():
    texts = {}
    for package in sorted(marker.parent for marker in ROOT.glob("*/py.typed")):
        for path in sorted(package.rglob("*.py")):
            with path.open("rb") as file:
                texts |= {
                    text: path for _, text, *_ in extract("python", file, {"tr": None, "mark": None}) if text
                }
    return texts


def test_the_catalogue_has_every_text_and_no_other():
    assert {text for text, czech in CZECH.items() if czech} == source_texts().keys()


def test_a_translation_has_the_same_fields():
    def fields(text):
        return sorted((name, spec) for _, name, spec, _ in string.Formatter().parse(text) if name is not None)

    assert [text for text, czech in CZECH.items() if fields(text) != fields(czech)] == []


def test_the_language_comes_from_the_locale_unless_it_is_given(radioblock):
    assert from_locale({"LANG": "cs_CZ.UTF-8"}) is Language.CS
    assert from_locale({"LC_ALL": "C", "LANG": "cs_CZ.UTF-8"}) is from_locale({}) is Language.EN
    assert "zastávka" in radioblock("line", "show", "olbramovice-sedlcany", "--lang", "cs").out
    assert (
        radioblock("line", "show", "olbramovice-sedlcany", "--lang=cs", "--json").json["places"][1]["kind"]
        == "halt"
    )
