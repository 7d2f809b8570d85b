import re
import subprocess

from playwright.sync_api import expect

from tests.browser.classroom import private_table
from tests.browser.dashboard import Dashboard
from tests.core.test_cli import COMMAND, run


def test_serve_opens_on_a_file_behind_a_password_and_refuses_a_taken_port(browser, tmp_path):
    (path := tmp_path / "mine.csv").write_bytes(private_table(0, 20, 300))
    command = [COMMAND, "serve", path, "--port", "0", "--basic-auth", "open sesame"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path) as server:
        try:
            address, port = re.search(
                r"(http://127\.0\.0\.1:(\d+))", server.stdout.readline()
            ).groups()
            with browser.new_context() as context:
                dashboard = Dashboard(page := context.new_page(), address)
                page.goto(address)
                expect(page).to_have_url(re.compile("login"))
                page.locator("[name=username]").fill("anyone")
                page.locator("[name=password]").fill("open sesame")
                page.keyboard.press("Enter")
                dashboard.says("mine.csv: 20 samples on 300 genes")
                assert not dashboard.problems
            refused = run("serve", "--port", port)
            assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
            assert "Choose another --port" in refused.stderr
        finally:
            server.kill()
