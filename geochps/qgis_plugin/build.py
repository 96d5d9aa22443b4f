"""What the installation that built this plugin told it: its command, and its map's colours."""

import json
from pathlib import Path

BUILD = json.loads(Path(__file__).with_name("build.json").read_text(encoding="utf-8"))
