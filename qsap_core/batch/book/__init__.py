"""The executed notebooks as linked HTML pages that ask nothing of any host: formulas are MathML, scripts are local."""

import json
import re
from html import escape
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import quote

import pygments
import vl_convert
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from qsap_core.charts.rendering import LIVE

_ASSETS = Path(__file__).parent / "assets"
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .use(
        dollarmath_plugin,
        renderer=lambda tex, mode: convert(tex, display="block" if mode["display_mode"] else "inline"),
    )
)


def build(out: Path, records: dict[str, Any]) -> dict[str, bytes]:
    """The book's files, from the notebooks that have run in this folder."""
    chapters = {}
    for name in records:
        try:
            chapters[name] = json.loads((out / "notebooks" / f"{name}.ipynb").read_bytes())["cells"]
        except (OSError, ValueError):
            continue  # the user has moved it away
    titles = {name: "".join(cells[0]["source"]).split("\n")[0].lstrip("# ") for name, cells in chapters.items()}
    links = {name: f'<a href="{name}.html">{escape(title)}</a>' for name, title in titles.items()}
    pages, order = {}, [None, *chapters, None]
    for before, name, after in zip(order, chapters, order[2:], strict=False):
        body = "\n".join(_cell(cell) for cell in chapters[name])
        body = re.sub(r'<a href="(\w+)\.ipynb">(.*?)</a>', lambda a: _relinked(a[1], a[2], titles), body)
        turn = [f"← {links[before]}" if before else "", f"{links[after]} →" if after else ""]
        pages[f"book/{name}.html"] = _page(titles[name], body, "../", turn)
    pages["index.html"] = _page("Contents", _contents(titles, records), "", ["", ""])
    pages["book/style.css"] = (_ASSETS / "style.css").read_text("utf-8") + HtmlFormatter().get_style_defs(".highlight")
    pages["book/live.js"] = (_ASSETS / "live.js").read_text("utf-8")
    if any('class="live"' in page for page in pages.values()):
        pages["book/vega.js"] = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    return {name: page.encode() for name, page in pages.items()}


def _relinked(name: str, text: str, titles: dict[str, str]) -> str:
    return f'<a href="{name}.html">{text}</a>' if name in titles else text


def _page(title: str, body: str, top: str, turn: list[str]) -> str:
    scripts = '<script src="vega.js"></script><script src="live.js"></script>' if 'class="live"' in body else ""
    template = Template((_ASSETS / "page.html").read_text("utf-8"))
    return template.substitute(title=escape(title), body=body, top=top, before=turn[0], after=turn[1], scripts=scripts)


def _contents(titles: dict[str, str], records: dict[str, Any]) -> str:
    items = []
    for name, title in titles.items():
        files = (f'<a href="{quote(file)}">{escape(Path(file).name)}</a>' for file in records[name]["files"])
        items.append(
            f'<li><a class="chapter" href="book/{name}.html">{escape(title)}</a>'
            f"<details><summary>Notebook, tables and charts</summary>{' · '.join(files)}</details></li>"
        )
    return Template((_ASSETS / "contents.html").read_text("utf-8")).substitute(chapters="\n".join(items))


def _cell(cell: dict[str, Any]) -> str:
    source, tags = "".join(cell["source"]), cell["metadata"].get("tags", ())
    if cell["cell_type"] == "markdown":
        return _MARKDOWN.render(source)
    code = pygments.highlight(source, PythonLexer(), HtmlFormatter())
    outputs = "".join(f'<div class="output">{_output(output)}</div>' for output in cell["outputs"])
    if "solution" in tags or "injected-parameters" in tags:
        summary = "Solution" if "solution" in tags else "The parameters of this run"
        return f"<details><summary>{summary}</summary>{code}{outputs}</details>"
    return code + outputs


def _output(output: dict[str, Any]) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "image/png" in data:
        about = output["metadata"]["image/png"]
        picture = "".join(data["image/png"]).strip()
        image = f'<img src="data:image/png;base64,{picture}" width="{about["width"]}" alt="{escape(about["alt"])}">'
        if LIVE in data:
            return f'<figure class="live" data-spec="{escape(json.dumps(data[LIVE]))}">{image}</figure>'
        return f"<figure>{image}</figure>"
    if "text/markdown" in data:
        return _MARKDOWN.render("".join(data["text/markdown"]))
    if "text/html" in data:  # pandas has escaped the names in it
        return re.sub(r"<style.*?</style>", "", "".join(data["text/html"]), flags=re.DOTALL)
    return f"<pre>{escape(''.join(data.get('text/plain', '')))}</pre>"
