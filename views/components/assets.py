"""The scripts and the style sheet of all the controls, which the page's HTML holds once."""

import json
from pathlib import Path

_FOLDER = Path(__file__).parent


def controls_script() -> str:
    """JavaScript that defines `subclust.mount`, with which a `Host` draws its controls."""
    scripts = {x.stem: x.read_text(encoding="utf-8") for x in (_FOLDER / "scripts").glob("*.js")}
    css = "".join((_FOLDER / x).read_text(encoding="utf-8") for x in ("controls.css", "text.css"))
    parts = [
        scripts.pop("host"),
        *(f"{{\n{code}renderers.{name} = render;\n}}" for name, code in sorted(scripts.items())),
        f"sheet.replaceSync({json.dumps(css)});",
        "return { mount };",
    ]
    return 'window.subclust = (() => {\n"use strict";\n' + "\n".join(parts) + "\n})();"
