"""The layering, the packaging and the manual."""

import ast
import json
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from panel import Template
from panel.custom import JSComponent
from panel.viewable import Viewer

import subclust_core
from subclust_core import DataError, Session, __version__, analyse, load_sample
from subclust_core.runtime.importing import PACKAGES, import_extra
from subclust_views import plot
from tests import manual

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
OF_THE_VIEWS = {"subclust_views", "views", "panel", "bokeh", "holoviews", "param"}


def test_the_core_and_its_command_load_no_library_of_the_views():
    code = "import sys, subclust_core, subclust_core.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not OF_THE_VIEWS & set(loaded)


def test_only_two_modules_use_other_libraries_private_names():
    """Calls, attributes and overrides alike."""
    allowed = {ROOT / "views/server" / name for name in ("internals.py", "patches.py")}
    theirs = {name for kind in (JSComponent, Template, Viewer) for name in dir(kind)}
    theirs.remove("_esm")  # Panel documents it, as the way to give a component its script.
    for path in set((ROOT / "views").rglob("*.py")) - allowed:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and re.match(r"_(?!_|replace|fields)", node.attr):
                assert ast.unparse(node.value) == "self", f"{path}:{node.lineno}"
            if isinstance(node, ast.ClassDef) and node.bases:
                used = set(re.findall(r"\b_[a-z]\w*", ast.unparse(node)))
                assert not used & theirs, f"{path}:{node.lineno}"


def test_every_package_is_listed_for_the_wheel():
    folders = PROJECT["tool"]["setuptools"]["package-dir"]
    found = {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in folders.items()
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(PROJECT["tool"]["setuptools"]["packages"])


@pytest.mark.parametrize("extra", PACKAGES)
def test_a_missing_extra_gives_the_command(extra):
    needed = PROJECT["project"]["optional-dependencies"][extra]
    packages = " ".join(each.partition(">")[0] for each in needed)
    with pytest.raises(DataError, match=f"`pip install {packages}`"):
        import_extra("not_installed", extra, "This")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", x.lower().replace(" ", "-")) for x in titles]


def test_the_version_is_defined_once_and_reaches_sessions_and_reports(tmp_path):
    assert "version" not in PROJECT["project"]
    Session(analyse(load_sample("penguins"))).export(tmp_path, ["html"])
    with zipfile.ZipFile(tmp_path / "session.subclust") as session:
        assert json.loads(session.read("session.json"))["written by"] == __version__
    assert f"subclust {__version__}" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_reference_lists_every_public_name():
    listed = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8").split()
    names = [f"subclust_core.{x}" for x in subclust_core.__all__]
    names += [f"subclust_views.plot.{x}" for x in plot.__all__]
    assert not set(names) - set(listed)


PROGRAMS = {
    page.relative_to(ROOT).as_posix(): manual.programs_in(page.read_text(encoding="utf-8"))
    for page in PAGES
}


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("page", [name for name, programs in PROGRAMS.items() if programs])
@pytest.mark.exhaustive
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    manual.run(PROGRAMS[page])
    assert capsys.readouterr().out
