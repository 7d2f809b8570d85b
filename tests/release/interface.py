"""The public interface as plain data, so that two releases can be compared."""

import argparse
import dataclasses
import inspect
from importlib import import_module
from unittest import mock

import subclust_core
import subclust_views
from subclust_views.command import main

SIMULATIONS = ("cosa", "lac", "planted", "ric", "wams")


def public_objects():
    found = {f"subclust_core.{x}": getattr(subclust_core, x) for x in subclust_core.__all__}
    found |= {f"subclust_views.{x}": getattr(subclust_views, x) for x in subclust_views.__all__}
    for name in SIMULATIONS:
        module = import_module(f"subclust_core.simulations.{name}")
        found |= {
            f"{module.__name__}.{key}": value
            for key, value in vars(module).items()
            if getattr(value, "__module__", "") == module.__name__ and not key.startswith("_")
        }
    for name, value in list(found.items()):
        if inspect.isclass(value):
            found |= {f"{name}.{x}": getattr(value, x) for x in vars(value) if x[0] != "_"}
    return found


def signature(value):
    """Each argument's name, kind and default. Empty for what is not called."""
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(value).parameters.values()
    ]


def attributes(instance):
    """The public attributes and methods that this project gives `instance`."""
    names = {x.name for x in dataclasses.fields(instance)} | set(vars(type(instance)))
    return sorted(name for name in names if not name.startswith("_"))


def flags():
    """For each subcommand, each flag's number of values and its choices."""
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        main()
    (commands,) = (x for x in parse.call_args.args[0]._actions if x.choices)
    return {
        command: {
            flag: {"nargs": action.nargs, "choices": action.choices and list(action.choices)}
            for action in parser._actions
            for flag in action.option_strings
        }
        for command, parser in commands.choices.items()
    }
