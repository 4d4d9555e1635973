"""From gestures to a .riv file: choose the character and its mapping, wire it, and say what was done."""

import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..errors import KeyposeError, suggest
from ..gestures.documents import Entry, json_bytes, read_document
from ..gestures.parameters import PARAMETERS, part_of
from ..gestures.schema import IDLE, GestureSet
from . import sample
from .artboard import Artboard, artboards
from .codec import Damaged
from .format import Key, Kind
from .machine import NameTaken
from .mapping import (
    EXPORT_NAME,
    MACHINE,
    VERSION,
    Character,
    artboard_of,
    characters_in,
    read_character,
    with_gestures,
)
from .overrides import override_warnings
from .proposal import MAIN_PARTS, Proposal
from .reading import read_riv, seems_cut
from .wiring import Wired, wire, wired_machine

_SEAL = "_proposed"  # a checksum that shows a proposal to be unedited, so that it may be made afresh
_MOST_CANDIDATES = 4  # in a warning; the mapping lists them all


@dataclass(frozen=True, kw_only=True)
class Request:
    output: Path
    mapping: Path
    proposes: bool  # whether `mapping` is where proposals are kept, or a file that the user named
    riv: Path | None = None  # None for the sample character
    character: str = ""
    artboard: str = ""
    view_model: bool = False
    added: tuple[str, ...] = ()  # gestures to wire even if the mapping does not name them


@dataclass(frozen=True)
class Export:
    files: dict[Path, bytes]  # to be written: the .riv, and the mapping if it has changed
    summary: list[str]
    warnings: list[str]


def export(gestures: GestureSet, request: Request) -> Export:
    if request.output.suffix.lower() != ".riv":
        raise KeyposeError(request.output, "a Rive file's name ends with .riv", "Name it so")
    file = read_riv(request.riv) if request.riv else sample.sample_riv()
    boards, source = artboards(file), request.riv or "the sample character"
    in_place = request.riv and request.output.exists() and request.output.samefile(request.riv)
    if in_place and not any(map(wired_machine, boards)):
        raise KeyposeError(request.output, "this is your own export", "Name another file for the wired copy")
    if request.proposes and not request.mapping.exists():
        document = Entry({"meta": {"version": VERSION}}, request.mapping)
    else:
        document = read_document(request.mapping, VERSION)
    before = json_bytes(document.value)
    name, entry = _mapping_for(characters_in(document), boards, gestures, request)
    number = _artboard_number(boards, request.artboard or artboard_of(entry).at("name", "").text(), source)
    board = boards[number]
    character = read_character(_completed(entry, board), board, gestures.artboards.get(name))
    character = replace(character, view_model=character.view_model or request.view_model)
    try:
        wired = wire(file, number, character, gestures.specs)
    except Damaged as error:
        raise KeyposeError(source, str(error), "Start from your own export again") from error
    except NameTaken as error:
        cause = f"it has an input or property '{error}' that is not a boolean"
        raise KeyposeError(source, cause, f"Give that gesture another input in {request.mapping}") from error
    if not any(wired.channels.values()):
        entry.refuse("wires no gesture to any node", "Check its runtime_inputs, nodes and parts against the schema")

    files = {request.output: wired.file.to_bytes()}
    switches = "view-model booleans" if character.view_model else "inputs"
    summary = [
        f"Wrote {request.output}: artboard '{board.name}', state machine '{character.machine}'",
        f"  {switches}: {', '.join(wired.inputs) or 'none'}",
        f"  parts: {', '.join(character.nodes)}",
        f"  mapping: '{name}' in {request.mapping}",
    ]
    if json_bytes(document.value) != before:
        files[request.mapping] = json_bytes(document.value)
    warnings = _warnings(entry, board, character, gestures, wired)
    if seems_cut(file) and not any(map(wired_machine, boards)):
        warnings.append(f"{source} announces more than it holds, so it may be cut short. Check its artboards")
    return Export(files, summary, warnings)


def _mapping_for(table: Entry, boards: list[Artboard], gestures: GestureSet, request: Request) -> tuple[str, Entry]:
    """The character's name and mapping. `table` gains the proposal, or the new gestures."""
    name = _character_name({key: entry for key, entry in table.items() if key != "meta"}, boards, request)
    entry = table.at(name)
    if request.proposes and (entry.value is None or entry.at(_SEAL).value == _checksum(entry.table())):
        board = boards[_artboard_number(boards, request.artboard, request.riv or "the sample character")]
        table.table()[name] = _proposed(board, gestures.specs, request)
    else:
        new = gestures.specs if entry.at("wire_new_gestures", False).flag() else request.added
        if not entry.table().keys() & {"runtime_inputs", "gesture_parameter_parts"}:
            return name, replace(entry, value=with_gestures(entry, gestures.specs, _parts(entry)))
        if new:
            table.table()[name] = with_gestures(entry, new, _parts(entry))
    return name, table.at(name)


def _character_name(known: dict[str, Entry], boards: list[Artboard], request: Request) -> str:
    own = request.character or (request.riv.stem.lstrip("_$") if request.riv else sample.NAME.lower())
    own = "character" if own in ("", "meta", "characters", "animals") else own
    if own in known or (request.proposes and request.character):
        return own
    fitting = [name for name, entry in known.items() if any(_fits(entry, board) for board in boards)]
    if request.proposes:
        return fitting[0] if fitting else own
    if not request.character and (len(known) == 1 or len(fitting) == 1):
        return (fitting or list(known))[0]
    if not known:
        raise KeyposeError(request.mapping, "it has no character", "Leave the mapping out, and one is proposed")
    cause = f"it has no character '{own}'" if request.character else "it has several characters"
    raise KeyposeError(request.mapping, cause, f"{suggest(own, known)}, with --character")


def _fits(entry: Entry, board: Artboard) -> bool:
    """Whether a mapping was made for this artboard, as it was for the file that this one is a wired copy of."""
    if not isinstance(entry.value, dict) or artboard_of(entry).at("name").value != board.name:
        return False
    return all(board.find(path) for path in entry.at("nodes", {}).table().values() if isinstance(path, str))


def _artboard_number(boards: list[Artboard], name: str, source: object) -> int:
    names = [board.name for board in boards]
    if not name:
        return max(range(len(boards)), key=lambda n: (bool(wired_machine(boards[n])), len(Proposal(boards[n]).found)))
    if name not in names:
        raise KeyposeError(source, f"it has no artboard '{name}'", suggest(name, names))
    return names.index(name)


def _proposed(board: Artboard, gestures: Iterable[str], request: Request) -> dict[str, Any]:
    machine = wired_machine(board)
    table = {
        "artboard": {"name": board.name},
        "state_machine": machine[0].text(Key.ANIMATION_NAME) if machine else MACHINE,
        "view_model": any(item.kind == Kind.VIEW_MODEL_CONDITION for item in _last_layer(machine or [])),
        "wire_new_gestures": True,
        **Proposal(board).table(),
    }
    if not table["nodes"]:
        cause = f"no node of artboard '{board.name}' is named like a part, such as head, body or arm_left"
        raise KeyposeError(request.riv, cause, EXPORT_NAME)
    entry = Entry(table, request.mapping)
    table = with_gestures(entry, gestures, _parts(entry))
    return table | {_SEAL: _checksum(table)}


def _last_layer(machine: list[Any]) -> list[Any]:
    return machine[max((place for place, item in enumerate(machine) if item.kind == Kind.LAYER), default=0) :]


def _checksum(table: dict[str, Any]) -> str:
    return f"{zlib.crc32(json.dumps(table | {_SEAL: ''}, sort_keys=True).encode()):08x}"


def _parts(entry: Entry) -> list[str]:
    """Every part that the mapping can move."""
    if "nodes" not in entry.table():
        return list(dict.fromkeys(map(part_of, PARAMETERS)))
    return sorted({*entry.at("nodes").table(), *map(part_of, entry.at("drives", {}).table())})


def _completed(entry: Entry, board: Artboard) -> Entry:
    """A mapping that names only inputs and parts gets its nodes by their names."""
    if "nodes" in entry.table():
        return entry
    table = Proposal(board).table()
    honoured = (each.at("parts", []).members() for _, each in entry.at("gesture_parameter_parts", {}).items())
    own_parts = {part.text() for parts in honoured for part in parts}
    table["nodes"] = {part: part for part in sorted(own_parts) if len(board.find(part)) == 1} | table["nodes"]
    if not table["nodes"]:
        entry.refuse(f"has no nodes, and none in artboard '{board.name}' is named like a part", EXPORT_NAME)
    return replace(entry, value=table | entry.table())


def _warnings(entry: Entry, board: Artboard, character: Character, gestures: GestureSet, wired: Wired) -> list[str]:
    warnings = override_warnings(board, character, set().union(*wired.channels.values()))
    for name, each in character.gestures.items():
        if name not in gestures.specs:
            warnings.append(f"the mapping names '{name}', which is not a gesture. {suggest(name, gestures.specs)}")
        elif not wired.channels[name]:
            warnings.append(f"'{name}' moves none of this character's nodes")
        known = {part_of(parameter) for parameter in (*PARAMETERS, *character.drives)} | character.nodes.keys()
        unknown = (part for part in each.parts or () if not {part, f"{part}_left"} & known)
        warnings += [f"the mapping's part '{part}' is not known. {suggest(part, known)}" for part in unknown]
    if left_out := [name for name in gestures.specs if name not in character.gestures and name != IDLE]:
        warnings.append(f"the mapping has no input for {', '.join(left_out)}, so that is not wired")
    missing = [part for part in MAIN_PARTS if part not in character.nodes]
    if missing and (entry.at(_SEAL).value == _checksum(entry.table()) or "nodes" not in entry.table()):
        warnings += _missing(missing, board)
    return list(dict.fromkeys(warnings))


def _missing(parts: list[str], board: Artboard) -> list[str]:
    """Names that were not exported are blamed only where no node comes into question."""
    proposal, unnamed = Proposal(board), sum(not board.name_of(slot) for slot in board.movable)
    by_candidates: dict[tuple[str, ...], list[str]] = {}
    for part in parts:
        by_candidates.setdefault(tuple(proposal.candidates(part)[:_MOST_CANDIDATES]), []).append(part)
    warnings = []
    for paths, own in by_candidates.items():
        remedy = "Name it under nodes in the mapping, if the character has one"
        if paths:
            remedy = f"It could be {' or '.join(map(repr, paths))}: name it under nodes in the mapping"
        elif unnamed:
            remedy += f". It may be among the {unnamed} nodes that have no name. {EXPORT_NAME}"
        warnings.append(f"no node was found for {', '.join(own)}. {remedy}")
    return warnings
