import subprocess
import sys
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("subclust"))


def run(*arguments):
    return subprocess.run(
        [COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False
    )


def test_inspect_reports_and_refuses_in_one_line(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("gene,Length,a,b\nTP53,90,1,2\nMYC,80,3,\nEGFR,70,oops,4\nKRAS,60,5,6\n")
    refused = run("inspect", path)
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)
    assert "row 'EGFR'" in refused.stderr
    report = run("inspect", path, "--bad-cells", "missing").stdout
    for text in ("2 samples x 4 features", "sum 21, 2 missing", "feature annotations: 'Length'"):
        assert text in report
