"""The `subclust` command: the core's subcommands, plus `serve`."""

from subclust_core import cli

SERVE = {"serve": ("start the dashboard", "subclust_views.server.serve_command")}


def main() -> None:
    """Run the command."""
    cli.main(more=SERVE)
