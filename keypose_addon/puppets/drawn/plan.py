"""Which of an actor's joints move which of a drawing's bones: the contents of a retarget file."""

from dataclasses import dataclass
from pathlib import Path

from .actor import Actor
from .config import Entry, read_config
from .skeleton import Skeleton

FRONTAL, SAGITTAL, PCA = "frontal", "sagittal", "pca"
_OLD_SPELLING = "saggital"  # early AnimatedDrawings required it
_KEYS = (
    "char_starting_location", "bvh_projection_bodypart_groups", "char_bodypart_groups", "char_bvh_root_offset",
    "char_joint_bvh_joints_mapping", "char_runtime_checks",
)  # fmt: skip
_Names = tuple[str, ...]


@dataclass(frozen=True)
class PlaneGroup:
    joints: _Names  # the actor's
    method: str


@dataclass(frozen=True)
class DepthGroup:
    bones: _Names  # the drawing's, from back to front while the group is in front of the root
    drivers: _Names  # the actor's joints


@dataclass(frozen=True)
class Plan:
    plane_groups: dict[str, PlaneGroup]
    depth_groups: tuple[DepthGroup, ...]
    mapping: dict[str, _Names]  # a bone, and the two joints whose line it copies
    travel_group: str  # the plane group in whose plane the root moves
    travel_scale: float  # the drawing's size over the actor's
    start: tuple[float, ...] = (0.0, 0.0, 0.0)


def read_plan(path: Path, skeleton: Skeleton, actor: Actor, warnings: list[str]) -> Plan:
    """A retarget file, checked against the two skeletons, less the mappings that its runtime checks remove."""
    config = read_config(path, warnings)
    config.keys(*_KEYS)

    def joints(entry: Entry, count: int | None = None) -> _Names:
        return tuple(item.one_of(actor.names, "a joint of the BVH") for item in entry.items(count))

    def bone(entry: Entry) -> str:
        return entry.one_of(skeleton.names, "a joint of the character")

    plane_groups = {}
    for group in config.get("bvh_projection_bodypart_groups").items():
        group.keys("name", "method", "bvh_joint_names")
        name, method = group.get("name").text(), group.get("method")
        if name in plane_groups:
            raise group.error(f"is a second group called '{name}'", "Give it a name of its own")
        plane = SAGITTAL if method.value == _OLD_SPELLING else method.one_of((FRONTAL, SAGITTAL, PCA), "a method")
        plane_groups[name] = PlaneGroup(joints(group.get("bvh_joint_names")), plane)

    def require_plane(entry: Entry, names: _Names) -> None:
        for name in names:
            if not any(name in group.joints for group in plane_groups.values()):
                remedy = "Add it to one of bvh_projection_bodypart_groups"
                raise entry.error(f"uses '{name}', which has no plane", remedy)

    depth_groups = []
    for group in config.get("char_bodypart_groups").items():
        group.keys("char_joints", "bvh_depth_drivers")
        drivers = joints(group.get("bvh_depth_drivers"))
        require_plane(group, drivers)
        depth_groups.append(DepthGroup(tuple(map(bone, group.get("char_joints").items())), drivers))

    mapping, listed = {}, config.get("char_joint_bvh_joints_mapping")
    for name in listed.keys():  # noqa: SIM118
        mapping[bone(Entry(path, name, listed.place))] = joints(listed.get(name), 2)
        require_plane(listed.get(name), mapping[name][1:])
    for check in config.get("char_runtime_checks", []).items(may_be_empty=True):
        test, *named = check.items(4)
        test.one_of(("above",), "a test")
        target, start, end = (skeleton.joint(bone(entry)) for entry in named)
        if ((target - start) * (end - start).conjugate()).imag < 0:
            mapping.pop(named[0].text(), None)

    offset = config.get("char_bvh_root_offset")
    offset.keys("bvh_projection_bodypart_group_for_offset", "bvh_joints", "char_joints")
    travel_group = offset.get("bvh_projection_bodypart_group_for_offset").one_of(plane_groups, "a projection group")
    size = sum(skeleton.chain_length([*map(bone, chain.items())]) for chain in offset.get("char_joints").items())
    actor_size = sum(actor.chain_length(joints(chain)) for chain in offset.get("bvh_joints").items())
    if actor_size == 0:
        raise offset.get("bvh_joints").error("has no length", "List joints that lie apart, such as those of a leg")
    location = tuple(config.get("char_starting_location", [0, 0, 0]).numbers(3))
    return Plan(plane_groups, tuple(depth_groups), mapping, travel_group, size / actor_size, location)
