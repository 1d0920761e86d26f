"""The files around the code: environments, and the examples in the docs."""

import doctest
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
import yaml

import qsap_core as qsap
from qsap_core.cli.arguments import parser

TOP = Path(__file__).parent.parent
PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]
PROJECT = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def test_environment_yml_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((TOP / "environment.yml").read_text())["dependencies"]
    assert conda == ["python" + PROJECT["requires-python"], "pip", *PROJECT["dependencies"]]
    assert pip == {"pip": ["--editable ."]}


def test_every_dependency_is_pinned_by_name_and_number_alone():
    pins = [line for line in (TOP / "constraints.txt").read_text().lower().splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", pin) for pin in pins)
    wanted = PROJECT["dependencies"] + sum(PROJECT["optional-dependencies"].values(), [])
    assert {re.match(r"[\w-]+", name)[0] for name in wanted} - {"qsap"} <= {pin.split("==")[0] for pin in pins}


def test_every_public_name_exists_and_is_in_the_api_page():
    page = (TOP / "docs" / "api.md").read_text(encoding="utf-8")
    assert all(getattr(qsap, name).__doc__ and f"`{name}" in page for name in qsap.__all__)


@each_page
def test_the_examples_and_links_of_a_page_hold(page, command, tmp_path, monkeypatch):
    """Python examples are doctests. A console example is run, and must print the lines shown. Others must parse."""
    shutil.copytree(TOP / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0
    for line, shown in re.findall(r"(?m)^\$ qsap (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console"))):
        code, out, err = command(*shlex.split(line))
        assert code == 0 and doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out + err
    for line in re.findall(r"(?m)^qsap (.*)", "".join(blocks(page, "sh"))):
        assert parser().parse_args(shlex.split(line, comments=True)).command
    links = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert all((page.parent / link).exists() for link in links)
