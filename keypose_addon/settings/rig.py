"""How a motion is put on a rig."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class RigSettings:
    map: str = option("", "Bone Map", "A bone map file, in place of the one found automatically", is_path=True)
    in_place: bool = option(False, "In Place", "Keep the character on the spot")
    foot_lock: bool = option(True, "Foot Lock", "Keep planted feet from sliding or sinking on this character")
