"""Install the project in a clean environment, and use it from elsewhere. `make check-install`.

    python -m tests.installed [wheel|git] [PYTHON]

The installed files are made read-only first. Root ignores that, so as root this runs as nobody.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser import chromium
from tests.browser.dashboard import Dashboard

ROOT = Path(__file__).parents[1]
NOBODY = 65534


def built_wheel(pip, folder):
    """From a copy, so that no stale build folder can add to it."""
    ignored = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, folder / "source", ignore=ignored)
    subprocess.check_call([*pip, "wheel", "--no-deps", "-w", folder, folder / "source"])
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist()}
    assert all(name.startswith("subclust") for name in tops), tops
    return wheel


def use(command, home):
    os.environ.pop("PYTHONPATH", None)
    options = {"cwd": home, "env": os.environ | {"HOME": str(home)}, "text": True}
    if os.geteuid() == 0:
        shutil.chown(home, NOBODY)
        # Python itself may lie in a folder that only root can read.
        keep = "--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"
        command = ["setpriv", f"--reuid={NOBODY}", *keep, *command]
    rows = (f"G{at}," + ",".join(str(at * x % 7) for x in range(9)) for at in range(30))
    (home / "a.csv").write_text("\n".join(["gene,a,b,c,d,e,f,g,h,i", *rows]))
    exports = ["--export", "html", "xlsx"]
    subprocess.run([*command, "run", "a.csv", "--out", "out", *exports], check=True, **options)
    assert (home / "out" / "labels.csv").read_text().count("\n") == 10
    missing = subprocess.run(
        [*command, "run", "a.csv", "--out", "more", "--export", "h5ad"],
        capture_output=True,
        check=False,
        **options,
    )
    assert (missing.returncode, "`pip install anndata h5py`" in missing.stderr) == (2, True)

    with subprocess.Popen(
        [*command, "serve", "--port", "0"], stdout=subprocess.PIPE, **options
    ) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=chromium.find(playwright))
                dashboard = Dashboard(browser.new_page(), address).open()
                for sample, text in (
                    ("ALL", "128 samples"),
                    ("PBMC", "700 cells"),
                    ("Penguins", "344"),
                ):
                    dashboard.choose("Data set", sample)
                    dashboard.says(text)
                dashboard.tab("Learn")
                dashboard.says("Three groups, two features")
                assert not dashboard.problems, dashboard.problems
        finally:
            server.kill()


def main(kind="wheel", python=sys.executable):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.check_call([python, "-m", "venv", folder / "venv"])
        pip = [folder / "venv" / "bin" / "pip", "--quiet", "--disable-pip-version-check"]
        source = built_wheel(pip, folder) if kind == "wheel" else f"git+{ROOT.as_uri()}"
        subprocess.check_call([*pip, "install", source])
        subprocess.check_call(["chmod", "-R", "a-w", folder / "venv"])
        (folder / "home").mkdir()
        use([folder / "venv" / "bin" / "subclust"], folder / "home")
        assert not list((folder / "venv").rglob("*.nbi")), "the installation was written to"
    print(f"The {kind} installation works.")


if __name__ == "__main__":
    main(*sys.argv[1:])
