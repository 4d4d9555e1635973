"""Telling a mistyped name from that of a point which Keypose has no use for."""

from collections.abc import Collection, Mapping

from .names import BODY_POINTS, label_of
from .readings import OTHER, Label

_SIDED = ("eye", "ear", "shoulder", "elbow", "wrist", "pinky", "index", "thumb", "hip", "knee", "ankle", "heel")
_USUAL_NAMES = (
    ("nose",),
    *(order for name in _SIDED for side in ("left", "right") for order in ((side, name), (name, side))),
    *((side, *toe) for side in ("left", "right") for toe in (("foot", "index"), ("big", "toe"))),
)


def _one_slip_apart(typed: str, meant: str) -> bool:
    """One letter more, less or different, or two the wrong way round."""
    while typed and typed[0] == meant[:1]:
        typed, meant = typed[1:], meant[1:]
    while typed and typed[-1] == meant[-1:]:
        typed, meant = typed[:-1], meant[:-1]
    return max(len(typed), len(meant)) == 1 or (len(typed) == 2 and typed == meant[::-1])


def slips(counts: Mapping[Label, int], rare_ones_too: bool = True) -> list[Label]:
    """From how often each point occurs: unknown names that nearly spell a lacking one, or that few frames have."""
    usual = max(counts.values(), default=0)
    whole = {BODY_POINTS.get(str(label.point)) for label, count in counts.items() if count == usual}
    lacking = ["".join(name) for name in _USUAL_NAMES if BODY_POINTS[str(label_of(name).point)] not in whole]

    def is_slip(name: str, count: int) -> bool:
        is_near = any(_one_slip_apart(name.replace(" ", ""), meant) for meant in lacking)
        return count > 0 and (is_near or (rare_ones_too and count < usual / 2))

    unknown = (label for label in counts if label.group == OTHER and isinstance(label.point, str))
    return [label for label in unknown if is_slip(str(label.point), counts[label])]


def slip_note(place: str, found: Collection[Label], counts: Mapping[Label, int]) -> str:
    """`place` is where the first one is."""
    others = sum(counts[label] for label in found) - 1
    more = f", with {others} more like it" if others else ""
    name = next(iter(found)).point
    return f"{place} was left out{more}: '{name}' is no point that Keypose knows. Check its spelling."
