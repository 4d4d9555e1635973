"""Further videos of the performance, as the panel and the bake operator hold them."""

from collections.abc import Iterable
from typing import Any

from ...keypose_addon.settings.views import ViewSource, view_sources
from ..common import absolute


def read_views(views: Iterable[Any]) -> tuple[ViewSource, ...]:
    return view_sources(
        (absolute(view.filepath), view.offset if view.use_offset else None) for view in views if view.filepath
    )
