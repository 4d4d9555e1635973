"""Boolean properties on an artboard's view model, for hosts that use data binding in place of inputs."""

from collections.abc import Sequence
from itertools import takewhile

from .codec import Record, record
from .format import Key, Kind
from .machine import Switch, lacking

_NAME = "Gestures"


def add_booleans(before: list[Record], artboard: Record, names: Sequence[str]) -> tuple[Record, list[Switch]]:
    """Extend, or add, the artboard's view model in `before`, the records ahead of the first artboard.

    Returns the artboard's record, now naming that model, and the switch of each name. No existing index moves.
    """
    models = [place for place, item in enumerate(before) if item.kind == Kind.VIEW_MODEL]
    model = artboard.get(Key.ARTBOARD_MODEL, len(models))
    if model >= len(models):
        model = len(models)
        taken = {before[place].text(Key.MODEL_NAME) for place in models}
        models.append(len(before))
        before.append(record(Kind.VIEW_MODEL, {Key.MODEL_NAME: f"{_NAME} {model}" if _NAME in taken else _NAME}))
        artboard = artboard.with_value(Key.ARTBOARD_MODEL, model)

    def is_property(item: Record) -> bool:
        return item.kind != Kind.VIEW_MODEL and Key.MODEL_NAME in item.values

    def is_instance(item: Record) -> bool:
        return item.kind == Kind.VIEW_MODEL_INSTANCE and item.get(Key.INSTANCE_MODEL, 0) == model

    first = models[model] + 1
    properties = list(takewhile(is_property, before[first:]))
    new, indices = lacking(names, properties, Key.MODEL_NAME, Kind.VIEW_MODEL_BOOLEAN)
    added = [record(Kind.VIEW_MODEL_BOOLEAN, {Key.MODEL_NAME: name}) for name in new]
    if not any(map(is_instance, before)):
        added.append(record(Kind.VIEW_MODEL_INSTANCE, {Key.NAME: "Default", Key.INSTANCE_MODEL: model}))
    before[first + len(properties) : first + len(properties)] = added
    values = [
        record(Kind.INSTANCE_BOOLEAN, {Key.MODEL_PROPERTY: len(properties) + number}) for number in range(len(new))
    ]
    before[:] = [each for item in before for each in ([item, *values] if is_instance(item) else [item])]
    return artboard, [(model, index) for index in indices]
