"""Adding gestures to an artboard. Records are only appended to their kind, so no existing index moves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..gestures.schema import IDLE
from ..gestures.tracks import FPS, Spec
from .animations import Channel, animation_records, offsets
from .artboard import Artboard, sections
from .codec import Damaged, Record, RivFile, record
from .format import INPUTS, Key, Kind
from .machine import LAYER, Switch, gesture_layer, lacking
from .mapping import Character, Honoured
from .view_models import add_booleans

_AT_REST = Spec({}, FPS, loop=True)
_BLENDED_ANIMATION = 165  # the key by which a blend state names an animation


@dataclass(frozen=True)
class Wired:
    file: RivFile
    inputs: dict[str, str]  # gesture by input name
    channels: dict[str, set[Channel]]  # what each gesture moves


def wire(file: RivFile, number: int, character: Character, specs: Mapping[str, Spec]) -> Wired:
    """A copy of `file` whose artboard `number` plays the gestures, in place of any that Keypose put there before."""
    spans = sections(file.records, Kind.ARTBOARD)
    board = Artboard(_unwired(file.records[spans[number]]))
    playing = {name: each for name, each in character.gestures.items() if name in specs and name != IDLE}
    inputs = {each.input: name for name, each in playing.items()}
    playing = {IDLE: character.gestures.get(IDLE, Honoured("", None, None))} | playing
    specs = {IDLE: _AT_REST, **specs}
    moved = {name: offsets(specs[name], each, character, board) for name, each in playing.items()}
    channels = {channel for each in moved.values() for channel in each}
    taken = {animation[0].text(Key.ANIMATION_NAME) for animation in board.animations}
    animations = []
    for name in playing:
        spec = replace(specs[name], loop=True) if name == IDLE else specs[name]
        label = f"{name} (Keypose)" if name in taken else name
        animations += animation_records(label, spec, moved[name], channels, board)

    records, before = list(board.records), file.records[: spans[0].start]
    if character.machine not in (machine[0].text(Key.ANIMATION_NAME) for machine in board.machines):
        records.append(record(Kind.MACHINE, {Key.ANIMATION_NAME: character.machine}))
    machines = _machines(records)
    span = next(each for each in machines if records[each.start].text(Key.ANIMATION_NAME) == character.machine)
    new_inputs: list[Record] = []
    if character.view_model:
        records[0], switches = add_booleans(before, records[0], list(inputs))
    else:
        new_inputs, switches = _add_inputs(records[span], list(inputs))
    lets_go = specs[IDLE] is _AT_REST and not channels.isdisjoint(_keyed_by(records[span], board))
    records[span.stop : span.stop] = new_inputs + gesture_layer(len(board.animations), switches, lets_go)
    # A layer looks its animations up as it is read, so they go ahead of the machines.
    last = max((place for place, item in enumerate(records) if item.kind == Kind.ANIMATION), default=0)
    place = next((each.start for each in machines if each.start > last), None)
    if place is None or place > span.start:
        raise Damaged("it is damaged (an animation comes after the state machine)")
    records[place:place] = animations
    between, after = file.records[spans[0].start : spans[number].start], file.records[spans[number].stop :]
    wired = replace(file, records=before + between + records + after)
    return Wired(wired, inputs, {name: set(each) for name, each in moved.items()})


def wired_machine(board: Artboard) -> list[Record] | None:
    """The state machine that an earlier run put its layer in."""
    return next((machine for machine in board.machines if any(map(_is_ours, machine))), None)


def _is_ours(item: Record) -> bool:
    return item.kind == Kind.LAYER and item.text(Key.PART_NAME) == LAYER


def _machines(records: list[Record]) -> list[slice]:
    return sections(records, Kind.MACHINE, [Kind.ANIMATION])


def _keyed_by(machine: list[Record], board: Artboard) -> set[Channel]:
    played = {item.get(key) for item in machine for key in (Key.ANIMATION, _BLENDED_ANIMATION)} - {None}
    return {channel for animation in played for channel in board.keyed_by(animation)}


def _add_inputs(machine: list[Record], names: list[str]) -> tuple[list[Record], list[Switch]]:
    """Records for the inputs that the machine lacks, and the switch of each name."""
    new, indices = lacking(names, [item for item in machine if item.kind in INPUTS], Key.PART_NAME, Kind.BOOL_INPUT)
    return [record(Kind.BOOL_INPUT, {Key.PART_NAME: name}) for name in new], [(index,) for index in indices]


def _unwired(records: list[Record]) -> list[Record]:
    """An artboard without the layer, inputs, animations and machine of an earlier wiring."""
    layer = next((place for place, item in enumerate(records) if _is_ours(item)), None)
    if layer is None:
        return records
    machine = next((span for span in _machines(records) if span.start < layer < span.stop), None)
    if machine is None or any(item.kind == Kind.LAYER for item in records[layer + 1 : machine.stop]):
        raise Damaged(f"its layer '{LAYER}' is not as Keypose left it")
    played = {item.get(Key.ANIMATION) for item in records[layer : machine.stop]} - {None}
    animations = sections(records, Kind.ANIMATION, [Kind.MACHINE])
    kept = len(animations) - len(played)
    if played != set(range(kept, len(animations))):
        raise Damaged(f"the animations of its layer '{LAYER}' are not as Keypose left them")
    start = layer
    while records[start - 1].kind == Kind.BOOL_INPUT:
        start -= 1
    if start - 1 == machine.start:
        start -= 1
    ours = {
        place for span in (*animations[kept:], slice(start, machine.stop)) for place in range(span.start, span.stop)
    }
    return [item for place, item in enumerate(records) if place not in ours]
