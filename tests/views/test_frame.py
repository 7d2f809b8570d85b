"""The frame of the page is sent before the rest has been imported."""

import subprocess
import sys

CODE = """
import sys, param
import subclust_views.page
from subclust_views.server.internals import Component
print(sorted({"pandas", "scipy", "numba", "sklearn"} & set(sys.modules)))
early = set(param.concrete_descendents(Component))
import subclust_views.contents
print(len(early) > 5, set(param.concrete_descendents(Component)) - early)
"""


def test_it_needs_no_scientific_library_and_declares_every_widget():
    lines = subprocess.check_output([sys.executable, "-c", CODE], text=True).splitlines()
    assert lines == ["[]", "True set()"]
