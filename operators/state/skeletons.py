"""The skeletons of the last few bakes, so that Undo shows its own. Those of any other take are solved again."""

from functools import partial
from typing import TYPE_CHECKING, Any

from ...keypose_addon.background import take_cache, tasks
from ...keypose_addon.blender.takes.inputs import read_inputs
from ...keypose_addon.blender.takes.stored import Stored, is_baked
from .lookups import Lookup
from .properties import current_take

if TYPE_CHECKING:
    from ...keypose_addon.review.skeletons import Skeletons
    from ...keypose_addon.take import Take

by_mark = Lookup(most=16)


def _drawn_of(take: "Take") -> "Skeletons | None":
    from ...keypose_addon.review.skeletons import Skeletons

    return Skeletons.of(take)


def remember(mark: str, take: "Take") -> None:
    by_mark.remember(mark, _drawn_of(take))


def present() -> "Skeletons | None":
    """Of the selected take, if it is baked."""
    stored = current_take()
    return by_mark.get(stored.mark, partial(_solve_again, stored)) if is_baked(stored) else None


def _solve_again(stored: Stored) -> Any:
    inputs = read_inputs(stored)
    key = take_cache.key_of(inputs.source, inputs.settings, inputs.views)

    def answer(take: "Take") -> "Skeletons | None":
        take_cache.remember(key, take, inputs.corrections)
        return _drawn_of(take)

    work = partial(tasks.solve_if_tracked, inputs.source, inputs.settings, views=inputs.views)
    return partial(work, corrections=inputs.corrections), answer
