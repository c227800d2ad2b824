import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_every_test_that_the_manual_names_exists():
    defined = {
        name
        for path in ROOT.glob("tests/**/*.py")
        for name in re.findall(r"def (test_\w+)", path.read_text())
    }
    named = {name for page in PAGES for name in re.findall(r"`(test_\w+)`", page.read_text())}

    assert (len(named) > 30, named - defined) == (True, set())


def test_every_link_in_the_manual_leads_to_a_file():
    links = [
        page.parent / link for page in PAGES for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    ]

    assert [link for link in links if not link.exists()] == []


def test_every_source_path_in_the_manual_exists():
    packages = "|".join(marker.parent.name for marker in ROOT.glob("*/py.typed"))
    named = {
        path
        for page in ROOT.glob("docs/*.md")
        for path in re.findall(rf"`((?:{packages}|tests)/[\w/]*(?:\.py|\.po|/))`", page.read_text("utf-8"))
    }

    assert "terminal/logic/reasons_to_brake.py" in named
    assert sorted(path for path in named if not (ROOT / path).exists()) == []
