"""Keying a take onto an SVG puppet, and posing one live."""

import bpy
import numpy as np

from ....arrays import Array
from ....curves.curve import Curve, bone_path, quoted
from ....errors import KeyposeError
from ....puppets.svg.posing.figure import BODY_CONTROL, HEAD_CONTROL, Figure, flat_pose, hidden_parts
from ....puppets.svg.posing.follower import Follower
from ....puppets.svg.posing.sighting import part_of
from ....settings import Settings
from ....take import Take
from ...animation import keys
from ...animation.baked import Baked
from ...animation.layering import is_layer, keyed_parts, write_take
from ...scene.timeline import Timeline
from ..posing import pose_curves, show_pose, sparse
from .stored import blink_property, hide_channel, hide_property, read_stored


def bake_svg(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
    keys.require_editable(armature)
    stored = read_stored(armature)
    timeline = Timeline.of(take, settings)
    frames = np.arange(timeline.first_frame, timeline.last_frame + 1)
    reliance = stored.reliance()
    figure = Follower(stored.rest, settings).clip(take, timeline.times)
    hidden = hidden_parts(figure, reliance, settings.hide_below)

    controls = (BODY_CONTROL, HEAD_CONTROL)
    keyed = [
        (_part_keyed_by(curve), curve)
        for curve in pose_curves(armature, flat_pose(figure, stored.rest), frames)
        if curve.group in controls or curve.data_path.endswith("location")
    ]
    for index, part in enumerate(stored.plan.parts):
        path = bone_path(BODY_CONTROL, hide_channel(index, part))
        curve = Curve(path, 0, frames, hidden[:, index].astype(float), "Hidden Paths", "CONSTANT")
        keyed.append((part_of(list(stored.rest)[reliance[index].argmax()]), sparse(curve)))
    for name, values in _blinks(armature, figure).items():
        keyed.append(("face", sparse(Curve(bone_path(HEAD_CONTROL, quoted(name)), 0, frames, values, HEAD_CONTROL))))
    layer = is_layer(take, settings) and keys.current_action(armature) is not None
    parts = keyed_parts(take, settings) if layer or settings.chosen_parts() else None
    curves = [curve for part, curve in keyed if parts is None or part in parts]
    if not curves:
        raise KeyposeError(armature.name, "it has no bones for the parts to be baked", "Choose other parts")
    _straighten(armature)
    action = write_take(armature, take.source.stem, curves, layer)
    timeline.apply(keep_longer=layer)
    return Baked(action, timeline.first_frame, timeline.last_frame, ())


def _blinks(armature: bpy.types.Object, figure: Figure) -> dict[str, Array]:
    """By the head's property, for the eyes that have one."""
    named = {blink_property(side): values for side, values in figure.blinks.items()}
    return {name: values for name, values in named.items() if name in armature.pose.bones[HEAD_CONTROL]}


def _part_keyed_by(curve: Curve) -> str:
    if curve.group == HEAD_CONTROL:  # its scale belongs with the face's joints, whose keys allow for it
        return "face" if curve.data_path.endswith("scale") else "head"
    return part_of(curve.group)


def _straighten(armature: bpy.types.Object) -> None:
    """Joints get keys for their places alone, so a turn that was left on one would spoil the limb below it."""
    for bone in armature.pose.bones:
        if not bone.bone.use_deform:
            bone.rotation_mode, bone.rotation_euler, bone.scale = "XYZ", (0, 0, 0), (1, 1, 1)


class LiveSvg:
    def __init__(self, armature: bpy.types.Object, settings: Settings) -> None:
        self._armature, self._threshold = armature, settings.hide_below
        stored = read_stored(armature)
        self._rest, self._reliance = stored.rest, stored.reliance()
        self._switches = [hide_property(index, part) for index, part in enumerate(stored.plan.parts)]
        self._follower = Follower(stored.rest, settings)
        self._hidden: Array | None = None

    def show(self, take: Take) -> None:
        figure = self._follower.live(take)
        show_pose(self._armature, flat_pose(figure, self._rest))
        for name, values in _blinks(self._armature, figure).items():
            self._armature.pose.bones[HEAD_CONTROL][name] = float(values[-1])
        self._hide(hidden_parts(figure, self._reliance, self._threshold, self._hidden)[-1])

    def close(self) -> None:
        """The performer has usually walked off by now, which would leave an invisible puppet."""
        self._hide(np.zeros(len(self._switches), bool))

    def _hide(self, hidden: Array) -> None:
        self._hidden, body = hidden, self._armature.pose.bones[BODY_CONTROL]
        for switch, value in zip(self._switches, hidden.tolist(), strict=True):
            body[switch] = value
        self._armature.update_tag()
