"""MkDocs hooks for the pages that are not stored: the README as home, the examples and the keys."""

import html
import re
from itertools import groupby
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from linksim.scenario.reference import entries

ROOT = Path(__file__).parents[1]
_LANGUAGES = {".py": "python", ".toml": "toml"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text("utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    for path in sorted((ROOT / "examples").glob("*.*")):
        name = f"examples/{path.name}"
        if language := _LANGUAGES.get(path.suffix):
            page = f"# {name}\n\n```{language}\n{path.read_text('utf-8')}```\n"
            page = "---\nsearch: {boost: 0.2}\n---\n" + page
            files.append(File.generated(config, f"{name}.md", content=page))
        else:
            files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    markdown = markdown.replace("](../examples/", "](examples/")
    markdown = re.sub(r"(\]\(examples/[^)]+\.(py|toml))\)", r"\1.md)", markdown)
    return markdown.replace("<!-- keys -->", _keys()) if page.file.name == "keys" else markdown


def _keys() -> str:
    lines = []
    for section, keys in groupby(entries(), lambda entry: entry.key.rpartition(".")[0]):
        lines += [f"## {section}"] if section else []
        for key, default, values, meaning in keys:
            text = html.escape(f"{meaning} Takes {values}.", quote=False)
            lines.append(f"#### `{key}`\n\n{text} Default: `{default}`.")
    return "\n\n".join(lines)
