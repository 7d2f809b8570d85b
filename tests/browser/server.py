"""The real server, started as `make run` starts it."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

APP = Path(__file__).parents[2] / "app.py"


class Server(NamedTuple):
    address: str
    url: str
    pid: int
    log: Path


@contextmanager
def serving(
    app: Path = APP, *flags: str, port: int = 0, warm: bool = True, **environment: str
) -> Iterator[Server]:
    """`panel serve` on a free port of the loopback interface."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    command = [sys.executable, "-m", "panel", "serve", str(app), "--address", "127.0.0.1"]
    command += ["--warm"] * warm + [
        "--port",
        str(port),
        "--allow-websocket-origin",
        f"127.0.0.1:{port}",
    ]
    command += flags
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as output:
        process = subprocess.Popen(
            command,
            env=os.environ | {"SUBCLUST_SAVED_WORK": f"{folder}/work"} | environment,
            stdout=output,
            stderr=output,
        )
        try:
            deadline = time.monotonic() + 120
            while "running at" not in log.read_text():
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.05)
            address = f"http://127.0.0.1:{port}"
            yield Server(address, f"{address}/{app.stem}", process.pid, log)
        finally:
            process.kill()
            process.wait()
