"""The state-machine layer that plays gestures."""

from collections.abc import Sequence

from .codec import Record, record, varuint
from .format import USE_EXIT_TIME, WHEN_FALSE, WHEN_TRUE, Key, Kind

LAYER = "Keypose gestures"  # also how an earlier wiring is recognised
BLEND_MS = 200
_FIRST_STATE = 3  # after Any, Exit and Entry

Switch = tuple[int, ...]
"""The index of a machine's boolean input, or those of a view model and its boolean property."""


class NameTaken(Exception):
    """An input or a property of this name is there already, and is not a boolean."""


def lacking(names: Sequence[str], existing: Sequence[Record], key: Key, boolean: Kind) -> tuple[list[str], list[int]]:
    """The names to add after the `existing` inputs or properties, and the index of each name. A boolean is shared."""
    known = [item.text(key) for item in existing]
    for name, item in zip(known, existing, strict=True):
        if name in names and item.kind != boolean:
            raise NameTaken(name)
    new = [name for name in names if name not in known]
    return new, [(known + new).index(name) for name in names]


def layer_start(name: str, first_state: int = _FIRST_STATE) -> list[Record]:
    return [
        record(Kind.LAYER, {Key.PART_NAME: name}),
        record(Kind.ANY_STATE),
        record(Kind.EXIT_STATE),
        record(Kind.ENTRY_STATE),
        record(Kind.TRANSITION, {Key.STATE_TO: first_state}),
    ]


def gesture_layer(idle_animation: int, switches: Sequence[Switch], lets_go: bool) -> list[Record]:
    """Each switch plays one of the animations after the idle, for as long as it is on; the first one on is kept.

    With `lets_go`, the idle is only the way back to rest. The layer then keys nothing, and earlier layers show again.
    """
    idle, released = _FIRST_STATE, _FIRST_STATE + 1 + len(switches)

    def to_gestures(leaving: int | None = None) -> list[Record]:
        off = [] if leaving is None else _condition(switches[leaving], False)
        ways = ((number, switch) for number, switch in enumerate(switches) if number != leaving)
        return [item for n, switch in ways for item in (_blend(idle + 1 + n), *off, *_condition(switch, True))]

    records = layer_start(LAYER, released if lets_go else idle)
    records += [record(Kind.ANIMATION_STATE, {Key.ANIMATION: idle_animation}), *to_gestures()]
    if lets_go:
        when_at_rest = {Key.TRANSITION_FLAGS: USE_EXIT_TIME, Key.EXIT_TIME: BLEND_MS + 1}
        records.append(record(Kind.TRANSITION, {Key.STATE_TO: released, Key.BLEND_MS: 0, **when_at_rest}))
    for number, switch in enumerate(switches):
        records.append(record(Kind.ANIMATION_STATE, {Key.ANIMATION: idle_animation + 1 + number}))
        records += [*to_gestures(number), _blend(idle), *_condition(switch, False)]
    if lets_go:
        records += [record(Kind.ANIMATION_STATE), *to_gestures()]
    return records


def _blend(state: int) -> Record:
    return record(Kind.TRANSITION, {Key.STATE_TO: state, Key.BLEND_MS: BLEND_MS})


def _condition(switch: Switch, is_on: bool) -> list[Record]:
    if len(switch) == 1:
        return [record(Kind.BOOL_CONDITION, {Key.INPUT: switch[0], Key.OPERATOR: WHEN_TRUE if is_on else WHEN_FALSE})]
    path = b"".join(map(varuint, switch))
    return [
        record(Kind.VIEW_MODEL_CONDITION),
        record(Kind.BINDABLE_BOOLEAN),
        record(Kind.DATA_BIND_CONTEXT, {Key.BOUND_PROPERTY: Key.BINDABLE_VALUE, Key.SOURCE_PATH: path}),
        record(Kind.PROPERTY_COMPARATOR),
        record(Kind.BOOLEAN_COMPARATOR, {Key.COMPARED_VALUE: is_on}),
    ]
