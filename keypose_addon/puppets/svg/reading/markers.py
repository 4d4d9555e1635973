"""Finding the two groups of a puppet's file, and the joint markers in them, by name."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

from ....errors import KeyposeError
from ..joints import BODY, BONES, FACE, SPARE
from .document import names

_JOINTS = {joint.casefold(): joint for joint in (*BODY, *FACE, *SPARE)}
_PREFIX = re.compile("|".join(_JOINTS), re.IGNORECASE | re.ASCII)
_TEMPLATE = "`keypose template` writes a file to start from"


def joint_of(element: Element, loosely: bool = False) -> str | None:
    """The joint that a name starts with, as leftEye0_1_ does. Unless `loosely`, leftKneePatch is not a marker."""
    for name in names(element):
        found = _PREFIX.match(name)
        if found and (loosely or not name[found.end() :][:1].isalpha()):
            return _JOINTS[found[0].casefold()]
    return None


def find_groups(path: Path, root: Element) -> tuple[Element, Element]:
    """The skeleton and the illustration. A frame around both may well be named like one of them."""

    def named(word: str) -> list[Element]:
        groups = [group for group in root.iter("g") if any(name.casefold().startswith(word) for name in names(group))]
        if not groups:
            raise KeyposeError(path, f"it has no group named '{word}'", f"Name the group or layer so; {_TEMPLATE}")
        return groups

    def merit(group: Element) -> tuple[int, int]:
        inside = list(group.iter())
        return len({joint_of(element, loosely=True) for element in inside} - {None}), -len(inside)

    skeleton = max(named("skeleton"), key=merit)
    illustrations = named("illustration")
    return skeleton, next((group for group in illustrations if skeleton not in group.iter()), illustrations[0])


def require_joints(path: Path, found: set[str]) -> None:
    """The body is needed whole; the face whole or not at all."""
    has_face = not found.isdisjoint(FACE)
    missing = [joint for joint in (BODY + FACE if has_face else BODY) if joint not in found]
    if missing:
        remedy = "Add a marker of each name"
        if set(missing) & set(FACE):
            remedy += ", or remove all face markers for a body-only puppet"
        cause = f"its skeleton lacks {len(missing)} joint{'s' * (len(missing) > 1)}: {', '.join(missing)}"
        raise KeyposeError(path, cause, f"{remedy}; {_TEMPLATE}")


def copied_markers(group: Element) -> dict[Element, str]:
    """The markers that make a subgroup of the illustration a secondary group: none unless they span a bone."""
    found: dict[Element, str] = {}
    for child in group:
        if child.tag == "g" and len(child) and all(joint_of(marker) and not len(marker) for marker in child):
            found |= {marker: joint for marker in child if (joint := joint_of(marker))}  # markers grouped for tidiness
        elif (joint := joint_of(child)) and len(child) <= 1:
            found[child] = joint
    joints = set(found.values())
    return found if any(joints.issuperset(ends) for ends in BONES) else {}
