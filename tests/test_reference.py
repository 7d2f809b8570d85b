"""Every public name has a complete numpydoc docstring, and its example runs."""

import dataclasses
import doctest
import inspect
import pkgutil
import re
import runpy
from functools import cached_property
from importlib import import_module
from pathlib import Path

import pytest

import subclust_core
from subclust_core import simulations
from subclust_core.discovery import Discovery, HiddenGroup
from subclust_core.io.options import ReadOptions
from subclust_core.subtypes import Node, Tree
from subclust_core.validation.comparison import Comparison
from subclust_core.validation.resampling import Stability
from subclust_core.validation.structure import StructureCheck
from subclust_core.validation.sweeping import Sweep
from subclust_views import dashboard, plot

RETURNED = [Comparison, Discovery, HiddenGroup, Node, Stability, StructureCheck, Sweep, Tree]
MANUAL = runpy.run_path(str(Path(__file__).parents[1] / "docs/conf.py"))
INTERNAL, INTERNAL_ARGUMENTS = MANUAL["INTERNAL"], MANUAL["INTERNAL_ARGUMENTS"]


def functions_in(module):
    return {
        name: function
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and not name.startswith("_")
    }


def public_names():
    found = {name: getattr(subclust_core, name) for name in subclust_core.__all__}
    found |= {"dashboard": dashboard} | {f"plot.{x}": getattr(plot, x) for x in plot.__all__}
    for each in pkgutil.iter_modules(simulations.__path__):
        module = import_module(f"{simulations.__name__}.{each.name}")
        found |= {f"simulations.{each.name}.{x}": f for x, f in functions_in(module).items()}
    return found


def members_of(cls, *, properties):
    """The class's own methods, and perhaps its properties, each as a plain function."""
    for name, member in vars(cls).items():
        if isinstance(member, property | cached_property) and properties:
            member = member.fget if isinstance(member, property) else member.func
        member = getattr(member, "__func__", member)
        title = f"{cls.__name__}.{name}"
        if inspect.isfunction(member) and not name.startswith("_") and title not in INTERNAL:
            yield title, member


PUBLIC = public_names()
CLASSES = [each for each in PUBLIC.values() if inspect.isclass(each)]
MEMBERS = {
    title: member
    for cls in (*CLASSES, *RETURNED)
    for title, member in members_of(cls, properties=cls in CLASSES)
}
CALLABLES = {name: x for name, x in (PUBLIC | MEMBERS).items() if x is not subclust_core.DataError}


def sections(documented):
    parts = re.split(r"\n\n(\w+)\n-{3,}\n", inspect.getdoc(documented))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries(documented, section):
    """The type of each entry in a section. Every entry must have a type and a description."""
    found = {}
    for entry in re.split(r"\n(?=\S)", sections(documented).get(section, "")):
        if entry:
            parsed = re.match(r"\*{0,2}(\w+) : (.+)\n    \S", entry)
            assert parsed, f"Give one name, a type and a description: {entry}"
            found[parsed[1]] = parsed[2]
    return found


@pytest.mark.parametrize("name", CALLABLES)
def test_every_parameter_is_described_with_its_default(name):
    parameters = inspect.signature(CALLABLES[name]).parameters
    has_default = {
        key: each.default is not each.empty
        for key, each in parameters.items()
        if key not in ("self", "cls", *INTERNAL_ARGUMENTS)
    }
    if name == "read_dataset":
        del has_default["options"]
        has_default |= {each.name: True for each in dataclasses.fields(ReadOptions)}
    described = entries(CALLABLES[name], "Parameters")
    assert set(described) == set(has_default)
    for key, kind in described.items():
        assert bool(re.search(r", (default=|optional$)", kind)) == has_default[key], key


@pytest.mark.parametrize("name", [x for x in CALLABLES if CALLABLES[x] not in CLASSES])
def test_what_is_returned_is_described(name):
    if inspect.signature(CALLABLES[name]).return_annotation is not None:
        assert re.match(r"\S.*\n    \S", sections(CALLABLES[name]).get("Returns", ""))


@pytest.mark.parametrize("estimator", [each for each in CLASSES if hasattr(each, "fit")])
def test_estimators_list_their_attributes_and_cite_their_paper(estimator):
    assert {"labels_", "weights_"} <= set(entries(estimator, "Attributes"))
    assert re.search(r"\(\d{4}\)", sections(estimator)["References"])


@pytest.mark.parametrize("cls", RETURNED)
def test_returned_classes_list_their_attributes(cls):
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    names = {each.name for each in fields if not each.name.startswith("_")}
    names &= set(vars(cls).get("__annotations__", ()))  # A base class lists its own.
    names |= {name for name, x in vars(cls).items() if isinstance(x, property | cached_property)}
    assert names <= set(entries(cls, "Attributes"))


def test_every_plot_is_exported():
    assert set(functions_in(plot)) == set(plot.__all__)


@pytest.mark.parametrize("name", PUBLIC)
def test_there_is_an_example(name):
    assert ">>> " in sections(PUBLIC[name]).get("Examples", "")


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs_on_its_own(name):
    if name == "add_to_anndata":
        pytest.importorskip("anndata")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not outcome.failed, "".join(report)
