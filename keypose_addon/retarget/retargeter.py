"""A rig prepared once, which then turns Motions of any length into local poses."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from ..arrays import Array
from ..settings.rig import RigSettings
from ..solve.motion import Motion
from .contact.flesh import character_flesh
from .contact.posing import pose_in_contact
from .posing.body import Body
from .posing.controls import LocalBases, plain_controls
from .posing.figure import Figure
from .posing.layout import lay_out
from .posing.rigify_controls import bend_as_rigify, rigify_controls
from .skeleton.bone_map import BoneMap, resolve
from .skeleton.rig import Rig, Skin
from .skeleton.rigify import as_generated, skeleton_of, to_originals


@dataclass(frozen=True)
class LocalPose:
    """What the channels of a Retargeter's C bones hold."""

    rotations: Array  # T x C x 3 x 3
    locations: Array  # T x C x 3
    scales: dict[str, Array]  # T factors for some of its resting bones


def mapped_body(rig: Rig, bones: BoneMap, source: object) -> Body:
    """`source` is where the map came from, for error messages."""
    skeleton = skeleton_of(rig)
    return Body(skeleton, resolve(skeleton, to_originals(rig, bones) if rig.is_rigify else bones, source))


class Retargeter:
    """For Motions that have the parts `present`, of which the parts `keyed` are to be baked."""

    def __init__(
        self,
        rig: Rig,
        body: Body,
        settings: RigSettings,
        present: Collection[str],
        keyed: Collection[str],
        skin: Skin | None = None,
    ) -> None:
        self._names = dict(zip(as_generated(rig).names, rig.names, strict=True))
        named, rig, layout = rig, as_generated(rig), lay_out(body, present)
        if rig.is_rigify:
            layout = bend_as_rigify(rig, body, layout)
        self._figure = Figure(body, layout, present, settings)
        self._flesh = character_flesh(named, self._figure, skin) if settings.keeps_contacts else None
        if rig.is_rigify:
            controls = rigify_controls(rig, self._figure, layout, present, settings.rigify == "ik")
        else:
            controls = plain_controls(rig, self._figure, layout)
        wanted = [control for control in controls.keyed if any(part in keyed for part in control.parts)]
        self.bones = [self._names[rig.names[control.bone]] for control in wanted]
        self.switches = [
            replace(switch, bone=self._names[switch.bone])
            for switch in controls.switches
            if switch.part in keyed and switch.bone in self._names
        ]
        self.resting = [self._names[name] for name, part in controls.resting.items() if part in keyed]
        self._controls = controls
        self._bases = LocalBases(rig, body.axes, wanted)

    def solve(self, motion: Motion) -> LocalPose:
        figure, flesh = self._figure, self._flesh
        pose = self._controls.extend(pose_in_contact(figure, flesh, motion) if flesh else figure.pose(motion))
        scales = {self._names[name]: scale for name, scale in self._controls.scales(pose).items()}
        return LocalPose(*self._bases.of(pose), {name: scales[name] for name in scales if name in self.resting})
