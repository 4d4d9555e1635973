"""How a motion is put on a rig."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class RigSettings:
    map: str = option("", "Bone Map", "A bone map file, in place of the one found automatically", is_path=True)
    in_place: bool = option(False, "In Place", "Keep the character on the spot")
    foot_lock: bool = option(True, "Foot Lock", "Keep planted feet from sliding or sinking on this character")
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
