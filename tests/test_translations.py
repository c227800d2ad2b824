import string
from pathlib import Path

import polib
from babel.messages.extract import extract

from radioblock.language import CATALOGUES, Language, from_locale

ROOT = Path(__file__).parents[1]
CZECH = {entry.msgid: entry.msgstr for entry in polib.pofile(str(CATALOGUES / "cs.po"))}
JAVASCRIPT = {"jsx": False, "parse_template_string": True}


def source_texts():
    texts = {}
    for package in sorted(marker.parent for marker in ROOT.glob("*/py.typed")):
        for method, pattern in (("python", "*.py"), ("javascript", "*.js")):
            for path in sorted(package.rglob(pattern)):
                with path.open("rb") as file:
                    found = extract(method, file, {"tr": None, "mark": None}, options=JAVASCRIPT)
                    texts |= {text: path for _, text, *_ in found if text}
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
