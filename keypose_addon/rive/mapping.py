"""parameter_mapping_spec.json: for each character, its inputs, its nodes and the parts it honours."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import suggest
from ..gestures.documents import Entry
from ..gestures.parameters import DEGREES, UNITS, about, part_of, with_sides
from ..gestures.schema import IDLE
from .artboard import Artboard

MAPPING = "parameter_mapping_spec.json"
VERSION = 1
MACHINE = "Keypose"
PROPERTIES = ("rotation", "x", "y", "scale_x", "scale_y", "opacity")
EXPORT_NAME = (
    "Rive leaves names out of a .riv unless asked: in the editor, right-click each part in the Hierarchy, "
    "choose Export Name, and export again"
)


@dataclass(frozen=True)
class Drive:
    """What one unit of a parameter does to a node."""

    slot: int
    property: str
    gain: float


@dataclass(frozen=True)
class Honoured:
    """How a character plays one gesture."""

    input: str  # empty for the idle
    parts: Collection[str] | None  # None for all
    parameters: Collection[str] | None

    def includes(self, parameter: str) -> bool:
        part = part_of(parameter)
        in_parts = self.parts is None or part in self.parts or re.sub("_(left|right)$", "", part) in self.parts
        return in_parts and (self.parameters is None or parameter in self.parameters)


@dataclass(frozen=True)
class Character:
    size: tuple[float, float]  # what 1024 units across and down become
    machine: str
    view_model: bool
    mirror: bool
    nodes: dict[str, list[int]]  # slots, by part
    drives: dict[str, list[Drive]]  # by parameter
    gestures: dict[str, Honoured]

    def drives_of(self, parameter: str) -> list[Drive]:
        """The mapping's own, or else the parameter as it is, where it is an angle or a place."""
        if parameter in self.drives:
            return self.drives[parameter]
        channel, unit = parameter.rpartition(".")[2], about(parameter).unit
        slots = self.nodes.get(part_of(parameter), [])
        if unit == DEGREES and channel == "rot":
            return [Drive(slot, "rotation", 1) for slot in slots]
        # Rive's y points down.
        return [Drive(slot, channel[0], -1 if channel == "y" else 1) for slot in slots if unit == UNITS]


def characters_in(document: Entry) -> Entry:
    """The table of characters, which is the file's own top level unless it has one of these names."""
    return next((document.at(key) for key in ("characters", "animals") if key in document.table()), document)


def input_name(gesture: str, taken: Collection[str]) -> str:
    """isLookAtLetter for look_at_letter."""
    words = re.findall(r"[^\W_]+", re.sub(r"^is(?=[A-Z_ ])", "", gesture))
    name = "is" + "".join(word[0].upper() + word[1:] for word in words)
    return next(each for each in (name, *(f"{name}{n}" for n in range(2, len(taken) + 3))) if each not in taken)


def with_gestures(character: Entry, gestures: Iterable[str], parts: list[str]) -> dict[str, Any]:
    """The character's table, with an input and all `parts` for each gesture that it does not name yet."""
    inputs, honoured = (dict(character.at(key, {}).table()) for key in ("runtime_inputs", "gesture_parameter_parts"))
    named = {*_inputs(character), *honoured}
    for gesture in (name for name in gestures if name not in named):
        honoured[gesture] = {"parts": parts}
        if gesture != IDLE:
            name = input_name(gesture, inputs)
            inputs[name] = {"type": "bool", "gesture": gesture}
            honoured[gesture] = {"input": name, "parts": parts}
    return character.table() | {"runtime_inputs": inputs, "gesture_parameter_parts": honoured}


def _inputs(character: Entry) -> dict[str, str]:
    """Input names by gesture. Inputs with no gesture are the character's own business."""
    inputs: dict[str, str] = {}
    for name, entry in character.at("runtime_inputs", {}).items():
        if gesture := entry.at("gesture", "").text():
            entry.at("type", "bool").text(("bool", "boolean"))
            if gesture in inputs:
                entry.refuse(f"plays '{gesture}', as {inputs[gesture]} does", "Give each gesture one input")
            inputs[gesture] = name
    return inputs


def read_nodes(nodes: Entry, board: Artboard) -> dict[str, list[int]]:
    def slot(entry: Entry) -> int:
        path = entry.text()
        found = board.find(path)
        if len(found) > 1:
            choices = ", ".join(f"'{board.paths[each]}'" for each in found[:8])
            entry.refuse(f"is '{path}', which names {len(found)} nodes", f"Give its path, one of: {choices}")
        if not found:
            names = {board.name_of(each) for each in board.movable} - {""}
            advice = suggest(path.rpartition("/")[2], sorted(names)) + ". " if names else ""
            entry.refuse(f"is '{path}', which artboard '{board.name}' does not have", advice + EXPORT_NAME)
        return found[0]

    return {
        part: [slot(each) for each in (entry.members() if isinstance(entry.value, list) else [entry])]
        for part, entry in nodes.items()
        if entry.value is not None
    }


def read_character(entry: Entry, board: Artboard, size: tuple[float, float] | None = None) -> Character:
    """`size` stands in for the artboard's own, unless the mapping gives one."""
    nodes = read_nodes(entry.at("nodes", {}), board)
    drives = {
        parameter: [
            Drive(slot, drive.at("property").text(PROPERTIES), drive.at("gain", 1).number())
            for drive in listed.members()
            for slot in nodes.get(drive.at("part", part_of(parameter)).text(), [])
        ]
        for names, listed in entry.at("drives", {}).items()
        for parameter in with_sides(names)
    }
    artboard = artboard_of(entry)
    width, height = size or board.size
    return Character(
        size=(artboard.at("width", width).number(0), artboard.at("height", height).number(0)),
        machine=entry.at("state_machine", MACHINE).text(),
        view_model=entry.at("view_model", False).flag(),
        mirror=entry.at("mirror", False).flag(),
        nodes=nodes,
        drives=drives,
        gestures=_honoured(entry),
    )


def artboard_of(character: Entry) -> Entry:
    """The character's artboard as a table, although it may be given by its name alone."""
    entry = character.at("artboard", {})
    return Entry({"name": entry.value}, entry.path, entry.place) if isinstance(entry.value, str) else entry


def _honoured(character: Entry) -> dict[str, Honoured]:
    def texts(entry: Entry) -> list[str] | None:
        return None if entry.value is None else [name for each in entry.members() for name in with_sides(each.text())]

    inputs = _inputs(character)
    gestures = {gesture: Honoured(name, None, None) for gesture, name in inputs.items()}
    for gesture, entry in character.at("gesture_parameter_parts", {}).items():
        others = [each.input for name, each in gestures.items() if name != gesture]
        name = inputs.get(gesture) or entry.at("input", "").text() or input_name(gesture, others)
        if name in others:
            entry.refuse(f"has the input {name}, as another gesture does", "Give each gesture its own input")
        gestures[gesture] = Honoured(name, texts(entry.at("parts")), texts(entry.at("gesture_defaults_keys")))
    return gestures
