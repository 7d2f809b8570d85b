from dataclasses import replace
from pathlib import Path

from .options import *
from .source import *
from .table import read_table
from .text import Text


def read_dataset(path, objects="auto", **o):
    return read_sources(
        [Source.of_path(Path(path))],
        ReadOptions(objects=None if objects == "auto" else objects, **o),
        Findings(),
    )


def read_sources(sources, options, findings):
    s = unpack(sources[0])[0]
    d = read_table(Text.of(s, options.encoding, findings), options, findings)
    return replace(d, notes=tuple(findings.notes), name=s.name)
