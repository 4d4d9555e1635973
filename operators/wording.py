"""The library's messages, which name flags and commands, put for somebody who has only the panel."""

import re

from ..keypose_addon.settings import Settings, options

_LABELS = {name.replace("_", "-"): about.label for name, _, about in options(Settings)}
_FLAGS = "|".join(_LABELS)
_PHRASES = {
    ", or save one with 'keypose map RIG -o FILE', edit it and pass it with --map": "",
    "Save one with 'keypose map RIG -o FILE'": "Save one from the Bone Map panel",
    "set Person (--person); `keypose people` shows their numbers": "press Choose Person",
    "Make it again with `keypose track`": "Choose the video that it was made from",
    "`keypose template` writes a file to start from": "The manual's page on SVG puppets shows how to draw one",
    "Run `keypose doctor` to see what is missing": "Install Keypose again",
    "Run `keypose doctor`": "Check the graphics driver",
    "Run `keypose gestures` again": "Press Measure All",
    ", with --character": "",
    ", or use `keypose batch`": "",
}


def for_panel(message: str) -> str:
    for command_line, panel in _PHRASES.items():
        message = message.replace(command_line, panel)
    message = re.sub(r" \(--[a-z-]+\)", "", message)
    return re.sub(rf"(?<= )--({_FLAGS})(?=[ ,;]|\.?$|\. )", lambda found: _LABELS[found[1]], message)
