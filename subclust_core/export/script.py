"""A Python script that repeats an analysis."""

import textwrap
from collections.abc import Mapping
from typing import Any

from ..dataset import Origin
from ..metadata.columns import by_title
from ..result import Result
from ..settings import Preparation

_WIDTH = 100


def script(result: Result, origin: Origin) -> str:
    """Write a Python script that reproduces `result`.

    User text enters only through `repr`, so it cannot become code.
    """
    settings = result.settings
    if origin.sample:
        loader, note, call = "load_sample", "", f"load_sample({origin.sample!r})"
    elif origin.files:
        loader, note = "read_dataset", "# Change the path if the data is elsewhere.\n"
        path = origin.files[0] if len(origin.files) == 1 else origin.files
        options = (f", {name}={_literal(x)}" for name, x in origin.options.items())
        call = f"read_dataset({_literal(path)}{''.join(options)})"
    else:
        loader = "Session"
        note = (
            "# The data is in this session file. If you lack it, press Save session on the page.\n"
        )
        call = f"Session.load({origin.session!r}).result.dataset"
    if treated := by_title(result.dataset.treated):
        call += f"\ndataset = dataset.treat({_literal(treated)})"
    usual = vars(Preparation())
    changed = {name: x for name, x in vars(settings.preparation).items() if x != usual[name]}
    parameters = (f"{name!r}: {_literal(x)},\n" for name, x in settings.parameters.items())
    arguments = [
        repr(settings.method),
        "{\n" + textwrap.indent("".join(parameters), "    ") + "}",
        f"Preparation({', '.join(f'{name}={_literal(x)}' for name, x in changed.items())})",
        f"linkage={settings.linkage!r}",
        f"seed={int(settings.seed)}",
        *([f"edited_labels={_literal(edits)}"] if (edits := settings.edited_labels) else []),
    ]
    names = ", ".join(sorted(["Preparation", "Settings", "analyse", loader]))
    body = textwrap.indent("".join(f"{argument},\n" for argument in arguments), "    ")
    named = {label: name for label, name in enumerate(result.cluster_names) if name}
    naming, column = (f"names = {named!r}\n", 'names.get(cluster, ""), ') if named else ("", "")
    return (
        f"from subclust_core import {names}\n\n{note}dataset = {call}\n"
        f"settings = Settings(\n{body})\n"
        "result = analyse(dataset, settings)\n\n"
        f"{naming}for name, cluster in zip(result.object_names, result.labels):\n"
        f'    print(name, cluster, {column}sep="\\t")\n'
    )


def _literal(value: Any) -> str:
    """`value` as Python source. Long lists of numbers are wrapped."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key!r}: {_literal(x)}' for key, x in value.items())}}}"
    if isinstance(value, tuple | list):
        text = f"[{', '.join(map(_literal, value))}]"
        numbers = all(isinstance(each, int) for each in value)
        return textwrap.fill(text, _WIDTH - 8, subsequent_indent="    ") if numbers else text
    return f'float("{value}")' if repr(value) in ("inf", "-inf", "nan") else repr(value)
