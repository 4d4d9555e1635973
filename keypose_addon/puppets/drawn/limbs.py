"""Telling which of a drawing's bones are arms, legs, trunk and head, so that no retarget file is needed."""

from dataclasses import dataclass

import numpy as np

from ...files.names import latin_words
from .skeleton import Skeleton

# A word in the name of a bone's far joint, and the limb and segment that the bone then is.
_WORDS = {
    "elbow": ("arm", 0), "hand": ("arm", 1), "wrist": ("arm", 1),
    "knee": ("leg", 0), "foot": ("leg", 1), "ankle": ("leg", 1), "paw": ("leg", 1),
    "torso": ("trunk", 0), "chest": ("trunk", 0), "spine": ("trunk", 0), "neck": ("head", 0), "head": ("head", 0),
}  # fmt: skip
_UPRIGHT = np.radians(50)  # a trunk or head that leans more, as an animal's does, keeps its slant
_DOWNWARD = np.radians(60)  # a limb within this of straight down from the root is a leg


@dataclass(frozen=True)
class Role:
    limb: str  # arm, leg, trunk or head
    side: str  # L or R; empty for the trunk and the head
    segment: int  # 0 next to the body, 1 beyond the elbow or knee

    @property
    def part(self) -> str:
        """The name of this part in a Motion."""
        return f"{self.limb}.{self.side}" if self.side else self.limb


def find_roles(skeleton: Skeleton) -> dict[str, Role]:
    """By the joints' names, or by the skeleton's shape if they name no limb. The other bones have no role."""
    roles = _by_name(skeleton)
    if not any(role.side for role in roles.values()):
        roles = _by_shape(skeleton) | roles
    lean = abs(np.angle((skeleton.tails - skeleton.heads) / 1j))
    return {
        skeleton.names[bone]: role
        for bone, role in sorted(roles.items())
        if skeleton.has_length[bone] and (role.side or lean[bone] < _UPRIGHT)
    }


def _side(skeleton: Skeleton, bone: int) -> str:
    """The figure faces the viewer, so its left is the picture's right."""
    return "L" if skeleton.tails[bone].real > skeleton.tails[0].real else "R"


def _by_name(skeleton: Skeleton) -> dict[int, Role]:
    roles: dict[int, Role] = {}
    for bone, name in enumerate(skeleton.names):
        words = latin_words(name)
        if not (found := next((_WORDS[word] for word in words if word in _WORDS), None)):
            continue
        limb, segment = found
        side = next((word[0].upper() for word in words if word in ("left", "right", "l", "r")), "")
        above = roles.get(skeleton.parents[bone], Role("", "", 0))
        if limb in ("trunk", "head"):
            roles[bone] = Role(limb, "", 0)
        elif above.segment == 0:  # a foot beyond an ankle keeps its angle to the shin
            roles[bone] = Role(limb, side or above.side or _side(skeleton, bone), segment)
    return roles


def _by_shape(skeleton: Skeleton) -> dict[int, Role]:
    """Each unbranched chain that ends in a tip is a limb; the most upright one is the head."""
    chains = {}
    for tip in (bone for bone in range(1, len(skeleton.names)) if bone not in skeleton.parents):
        chain = [tip]
        while (parent := skeleton.parents[chain[0]]) > 0 and skeleton.parents.count(parent) == 1:
            chain.insert(0, parent)
        if chain := [bone for bone in chain if skeleton.has_length[bone]]:
            chains[tip] = chain
    leans = {tip: abs(np.angle((skeleton.tails[tip] - skeleton.heads[chain[0]]) / 1j)) for tip, chain in chains.items()}
    head = min(leans, key=leans.__getitem__, default=None)
    roles = {}
    for tip, chain in chains.items():
        if tip == head and leans[tip] < _UPRIGHT:
            roles[tip] = Role("head", "", 0)
            while (tip := skeleton.parents[tip]) > 0:
                roles[tip] = Role("trunk", "", 0)
        else:
            below = abs(np.angle((skeleton.tails[tip] - skeleton.tails[0]) * 1j)) < _DOWNWARD
            limb = "leg" if below or leans[tip] > np.pi - _DOWNWARD / 2 else "arm"
            # A longer chain starts with a shoulder or hip, which belongs to the body.
            for segment, bone in enumerate(chain[1:3] if len(chain) > 2 else chain):
                roles[bone] = Role(limb, _side(skeleton, tip), segment)
    return roles
