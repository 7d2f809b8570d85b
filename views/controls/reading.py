"""Controls to override the options that were guessed when reading a file."""

from dataclasses import replace
from functools import partial
from typing import Any

from subclust_core.io import ReadOptions
from subclust_core.io.tables.records import DELIMITERS
from subclust_core.io.tables.text import ENCODINGS
from subclust_core.metadata.value_kinds import KINDS

from ..components.layout import WrappingRow
from ..components.widgets import Button, Choice, Picks
from ..state.files import Upload
from ..state.store import Store
from ..state.uploads import read_upload

_WIDTH = 215
_WIDE: dict[str, Any] = {"max_width": 2 * _WIDTH + 20}
_COUNTS = {str(count): count for count in range(31)}
_ENCODINGS = (*ENCODINGS, "utf-16", "euc-kr", "big5")
# Field of `ReadOptions`: its label, and its choices unless they come from the file.
_SINGLE: dict[str, tuple[str, dict[str, Any]]] = {
    "objects": ("Samples are the", {"rows": "rows", "columns": "columns"}),
    "sheet": ("Sheet", {}),
    "matrix": ("Matrix", {}),
    "encoding": ("Encoding", {name: name for name in _ENCODINGS}),
    "delimiter": ("Delimiter", {name: mark for mark, name in DELIMITERS.items()}),
    "decimal": ("Decimal mark", {"point": ".", "comma": ","}),
    "skip_rows": ("Lines to skip", _COUNTS),
    "header": ("Header", {"yes": True, "no": False}),
    "annotation_rows": ("Annotation rows", _COUNTS),
    "id_column": ("Names column", {}),
    "summary_rows": ("Summary rows", {"drop": "drop", "keep": "keep"}),
    "bad_cells": ("Bad cells", {"refuse the file": "refuse", "read as missing": "missing"}),
    "layout": ("Layout", {"a matrix": "wide", "a row for each gene and sample": "long"}),
    "feature_type": ("Feature type", {}),
    "expression": ("The features are", {"genes": True, "in units of their own": False}),
    "value_kind": ("The values are", {key: key for key in KINDS}),
    "sheet_column": ("Sample sheet's names", {}),
    "merge_spellings": ("Ctrl and ctrl are", {"one label": True, "two labels": False}),
    "missing_codes": ("Not measured", {"no number": (), "0": (0,), "999": (999,), "-999": (-999,)}),
}
_MULTIPLE = {"annotation_columns": "Annotation columns", "categorical": "Categorical features"}
# These change which columns there are, so corrections that name columns no longer hold.
_STRUCTURAL = ("sheet", "matrix", "encoding", "delimiter", "skip_rows", "header", "layout")
_EDGE_COLUMNS, _MOST_SAMPLES = 100, 500


class ReadingControls(WrappingRow):
    """A control for each reading option that applies to the file. A change reads it again."""

    def __init__(self, store: Store) -> None:
        super().__init__(margin=(6, 0))
        self._store = store
        self._upload: Upload | None = None
        self._single = {
            name: Choice(label, partial(self._correct, name), width=_WIDTH)
            for name, (label, _) in _SINGLE.items()
        }
        self._multiple = {
            name: Picks(label, partial(self._correct, name), **_WIDE)
            for name, label in _MULTIPLE.items()
        }
        self._left_out = Picks("Samples left out", partial(self._correct, "leave_out"), **_WIDE)
        widgets = [
            *self._single.values(),
            *self._multiple.values(),
            self._left_out,
        ]
        reset = Button("Undo all corrections", self._reset, look="text", margin=(22, 10, 4, 10))
        self.extend([*widgets, reset])

    def show(self, upload: Upload) -> None:
        """Display the guesses made on `upload`, and the corrections to them."""
        self._upload = upload
        used, found = upload.findings.used, upload.findings.choices
        titles = found.get("columns", [])
        # Offer only the first and last columns, where annotations are, and not every gene.
        titles = list(dict.fromkeys(titles[:_EDGE_COLUMNS] + titles[-_EDGE_COLUMNS:]))
        for name, control in self._single.items():
            choices = _SINGLE[name][1] or {each: each for each in found.get(name, ())}
            if name == "id_column":
                choices = {"none": "", **{title: title for title in titles}}
            chosen = getattr(upload.options, name)
            control.visible = name in used or name in found or chosen is not None
            guess = next(
                (text for text, value in choices.items() if value == used.get(name)), used.get(name)
            )
            automatic = "Automatic" if chosen is not None or guess is None else f"{guess} (guessed)"
            control.show(chosen, {automatic: None, **choices})
        is_read = upload is self._store.state.files.upload
        samples = self._store.state.dataset.object_names[:_MOST_SAMPLES] if is_read else []
        left_out = list(upload.options.leave_out or ())
        self._left_out.show(left_out, samples)
        self._left_out.visible = bool(samples or left_out)
        for name, picks in self._multiple.items():
            picks.visible = bool(titles) and (
                name != "categorical" or used.get("objects") == "rows"
            )
            chosen = used.get(name, getattr(upload.options, name) or [])
            picks.show(chosen, titles)

    def _correct(self, name: str, value: Any) -> None:
        if not (upload := self._upload):
            return
        options, used = upload.options, upload.findings.used
        if name in _STRUCTURAL:
            options = replace(
                options, id_column=None, annotation_columns=None, categorical=None, leave_out=None
            )
        elif name == "objects":
            options = replace(options, categorical=None, leave_out=None)
        elif name == "annotation_columns":
            options = replace(
                options, categorical=[x for x in used.get("categorical", ()) if x not in value]
            )
        read_upload(self._store, upload._replace(options=replace(options, **{name: value})))

    def _reset(self) -> None:
        if upload := self._upload:
            read_upload(self._store, upload._replace(options=ReadOptions()))
