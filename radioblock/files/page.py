"""A page from a Jinja template. Whatever is put into it stays text."""

from pathlib import Path

import jinja2

from radioblock.language import spoken


def render_page(template: Path, **values: object) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template.parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    return templates.get_template(template.name).render(language=spoken(), **values)
