"""What the field's own tools give on small invented inputs. Each script here wrote its JSON."""

import json
from pathlib import Path


def recorded(name):
    return json.loads(Path(__file__).with_name(f"{name}.json").read_text(encoding="utf-8"))
