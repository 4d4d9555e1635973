"""How a motion is put on a rig."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class RigSettings:
    map: str = option("", "Bone Map", "A bone map file, in place of the one found automatically", is_path=True)
    in_place: bool = option(False, "In Place", "Keep the character on the spot")
    foot_lock: bool = option(True, "Foot Lock", "Keep planted feet from sliding or sinking on this character")
    touch: bool = option(
        True, "Touch", "Keep a hand where it met the face, the body or the other hand, and close pinches"
    )
    collisions: bool = option(True, "Collisions", "Keep arms out of the character's body, and legs out of each other")
    supports: bool = option(
        True, "Supports", "Let seat, knees, back and hands carry weight, and lock feet on steps and boxes too"
    )
    root_motion: bool = option(
        False,
        "Root Motion",
        "Put the travel on the root bone. In a .glb or .fbx it takes the heading too, and is added if there is none",
    )
    rigify: str = option(
        "fk",
        "Rigify Limbs",
        "Which controls move a Rigify rig's arms and legs. Both sets are keyed, so you can switch later",
        choices={"fk": "Forward kinematics: turn each bone", "ik": "Inverse kinematics: place the hands and feet"},
    )

    @property
    def keeps_contacts(self) -> bool:
        return self.touch or self.collisions or self.supports
