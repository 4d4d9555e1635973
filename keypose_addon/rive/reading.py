"""Opening a user's .riv file.

The format has no lengths, counts or checksum, so a file cut between two objects still parses. What gives it away is
what the rest refers to.
"""

from math import isfinite
from pathlib import Path

from ..errors import KeyposeError
from ..files import require_file
from .artboard import Artboard, artboards, sections
from .codec import Damaged, Record, RivFile, parse
from .format import INPUTS, Key, Kind

_LIMIT_MB = 500
_DEEPEST = 1000  # parents above a node; more means that they go round in a circle
_NONE = 0xFFFFFFFF  # an index that points at nothing
_STATES = {Kind.ANIMATION_STATE, Kind.ANY_STATE, Kind.ENTRY_STATE, Kind.EXIT_STATE, 73, 76, 527, 528}  # and blends
_NEED_MORE = {Kind.KEYED_OBJECT, Kind.KEYED_PROPERTY, Kind.SHAPE, Kind.POINTS_PATH, Kind.FILL, Kind.STROKE}
_NAME_AN_EASING = (69, 350, 591)  # in a key frame, a transition and a layout
_TRANSFORM = (Key.X, Key.Y, Key.ROOT_X, Key.ROOT_Y, Key.ROTATION, Key.SCALE_X, Key.SCALE_Y, Key.OPACITY, Key.LENGTH)
_LARGEST = 1e9  # for any of those, or for an artboard's side


def read_riv(path: Path) -> RivFile:
    require_file(path)
    if path.stat().st_size > _LIMIT_MB * 1e6:
        raise KeyposeError(path, f"it is over the limit of {_LIMIT_MB} MB", "Export it without embedded assets")
    try:
        return checked(path.read_bytes())
    except Damaged as error:
        raise KeyposeError(path, str(error), "Export it from Rive again, with Export > For runtime") from error


def checked(data: bytes) -> RivFile:
    file = parse(data)
    boards = artboards(file)
    _expect(any(item.kind == Kind.BACKBOARD for item in file.records) and bool(boards), "it has no artboard")
    _expect(file.records[-1].kind not in _NEED_MORE, "it ends in the middle of a shape or an animation")
    for board in boards:
        _check_tree(board)
        nested = (item for item in board.components if item.kind == Kind.NESTED_ARTBOARD)
        _expect(all(_points_within(item, Key.NESTED_ARTBOARD, len(boards)) for item in nested), "an artboard is gone")
        _expect(_points_within(board.records[0], Key.DEFAULT_MACHINE, len(board.machines)), "a state machine is gone")
        for machine in board.machines:
            _check_machine(machine, len(board.animations))
    # Files from before state machines exist too, so neither sign would be enough alone.
    _expect(bool(boards[-1].machines) or not seems_cut(file), "it announces more than it holds")
    return file


def seems_cut(file: RivFile) -> bool:
    """Whether it has a property in its table of contents, or an easing curve, that nothing uses. Exports have none."""
    last = Artboard(file.records[sections(file.records, Kind.ARTBOARD)[-1]])
    easings = {slot for slot, item in enumerate(last.components) if item.kind == Kind.EASING}
    easings -= {item.get(key) for item in last.records for key in _NAME_AN_EASING}
    return bool(easings or dict(file.contents).keys() - {key for item in file.records for key in item.values})


def _expect(holds: bool, otherwise: str) -> None:
    if not holds:
        raise Damaged(f"it is cut short or damaged ({otherwise})")


def _points_within(item: Record, key: int, count: int) -> bool:
    index = item.get(key, _NONE)
    return index < count or index >= _NONE


def _check_tree(board: Artboard) -> None:
    count = len(board.components)
    _expect(all(board.parent(slot) < count for slot in range(count)), "a part's parent is gone")
    targets = (_points_within(item, Key.TARGET, count) for item in board.components)
    _expect(all(targets), "a constraint's target is gone")
    numbers = [*board.size, *(item.get(key, 0) for item in board.components for key in _TRANSFORM)]
    _expect(all(isfinite(number) and abs(number) < _LARGEST for number in numbers), "a size or place is absurd")
    for slot in range(count):
        _expect(all(depth < _DEEPEST for depth, _ in enumerate(board.lineage(slot))), "a part is its own parent")


def _check_machine(machine: list[Record], animations: int) -> None:
    inputs = sum(item.kind in INPUTS for item in machine)
    layers = [machine[span] for span in sections(machine, Kind.LAYER)]
    _expect(bool(layers), "a state machine has no layer")
    for layer in layers:
        kinds = {item.kind for item in layer}
        _expect({Kind.ANY_STATE, Kind.ENTRY_STATE, Kind.EXIT_STATE} <= kinds, "a state machine's layer is not whole")
        states = sum(item.kind in _STATES for item in layer)
        limits = {Key.STATE_TO: states, Key.ANIMATION: animations, Key.INPUT: inputs}
        whole = all(_points_within(item, key, count) for item in layer for key, count in limits.items())
        _expect(whole, "a state machine refers to something that is gone")
