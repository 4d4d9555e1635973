"""The VMC protocol: each pose as one OSC bundle in one UDP packet, as a Performer sends it to a Marionette."""

import socket
import struct
from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..capture.landmarks import BLENDSHAPES
from ..errors import KeyposeError
from ..geometry import X, Z, about, inverse, to_quaternion
from ..retarget.face.face_keys import shape_values
from ..retarget.skeleton.humanoid import VRM_NAMES
from ..settings.stream import USUAL_ADDRESS, Stream
from ..solve.motion import Motion
from ..solve.skeleton import JOINTS, OFFSETS, PARENTS

# Unity's axes are left-handed: Y is up, and an avatar faces +Z with its left along -X.
_TO_UNITY = np.array([[-1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_EYES = np.array([[0.032, -0.075, 0.065], [-0.032, -0.075, 0.065]])  # metres from an average head's joint
# The protocol wants VRM 0's names, whichever version the avatar has.
_PRESETS = {
    "a": "A", "i": "I", "u": "U", "e": "E", "o": "O", "blink": "Blink", "winkLeft": "Blink_L", "winkRight": "Blink_R",
    "smile": "Fun", "lookUp": "LookUp", "lookDown": "LookDown", "lookLeft": "LookLeft", "lookRight": "LookRight",
}  # fmt: skip
_IMMEDIATELY = struct.pack(">Q", 1)
_LOADED, _CALIBRATED, _NORMAL_MODE = 1, 3, 0


def _capitalised(name: str) -> str:
    return name[0].upper() + name[1:]


# Unity calls a thumb's three bones as it does a finger's.
_BONES = [
    _capitalised(VRM_NAMES[joint]).replace("ThumbProximal", "ThumbIntermediate").replace("Metacarpal", "Proximal")
    for joint in JOINTS
] + ["LeftEye", "RightEye"]
_FACES = {"presets": _PRESETS, "arkit": {shape: _capitalised(shape) for shape in BLENDSHAPES}}


def _text(text: str) -> bytes:
    return text.encode() + bytes(4 - len(text) % 4)


def _message(address: str, *values: str | int | float) -> bytes:
    tags = ["s" if isinstance(value, str) else "i" if isinstance(value, int) else "f" for value in values]
    data = (_text(v) if isinstance(v, str) else struct.pack(f">{tag}", v) for tag, v in zip(tags, values, strict=True))
    return _text(f"/VMC/Ext/{address}") + _text("," + "".join(tags)) + b"".join(data)


def _bones(motion: Motion) -> Array:
    """Each one's place and rotation (x, y, z, w) in its parent, from a T-pose in which no bone is turned."""
    world, gaze = motion.rotations[0], np.zeros((2, 2)) if motion.gaze is None else motion.gaze[0]
    eyes = about(Z, gaze[:, 0]) @ about(X, -gaze[:, 1])
    local = np.concatenate([world[:1], inverse(world[list(PARENTS[1:])]) @ world[1:], eyes])
    places = np.concatenate([motion.root, motion.offsets[1:], _EYES * motion.offsets[0, 2] / OFFSETS[0, 2]])
    return np.hstack([places @ _TO_UNITY.T, np.roll(to_quaternion(_TO_UNITY @ local @ _TO_UNITY.T), -1, 1)])


def _messages(motion: Motion, seconds: float, face: str) -> Iterator[bytes]:
    yield _message("OK", _LOADED, _CALIBRATED, _NORMAL_MODE)
    yield _message("T", seconds)
    yield _message("Root/Pos", "root", *[0.0] * 6, 1.0)
    for name, numbers in zip(_BONES, _bones(motion).tolist(), strict=True):
        yield _message("Bone/Pos", name, *numbers)
    if motion.face is not None:
        values = shape_values(motion.face, _FACES[face])
        for shape, name in _FACES[face].items():
            yield _message("Blend/Val", name, float(values[shape][0]))
        yield _message("Blend/Apply")


def bundle(motion: Motion, seconds: float, face: str) -> bytes:
    """Of a one-frame Motion. It stays under 8 kB, which is all that some receivers read."""
    parts = (struct.pack(">i", len(message)) + message for message in _messages(motion, seconds, face))
    return _text("#bundle") + _IMMEDIATELY + b"".join(parts)


class Sender:
    """It never reads."""

    def __init__(self, stream: Stream) -> None:
        self._face, self._subject = stream.face, f"VMC address {stream.host}"
        try:
            found = socket.getaddrinfo(stream.host, stream.port, type=socket.SOCK_DGRAM)
            # Receivers listen on IPv4, though "localhost" may name IPv6 first.
            family, kind, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
            self._socket = socket.socket(family, kind)
        except (OSError, UnicodeError) as error:
            remedy = f"Use the receiver's IP address, or {USUAL_ADDRESS} for this computer"
            raise KeyposeError(self._subject, "no such computer was found", remedy) from error
        self._address, self._has_sent = address, False

    def send(self, motion: Motion, seconds: float) -> None:
        """A network that fails later costs only the poses of that time."""
        try:
            self._socket.sendto(bundle(motion, seconds, self._face), self._address)
            self._has_sent = True
        except OSError as error:
            if not self._has_sent:
                cause = f"nothing can be sent there ({error.strerror})"
                raise KeyposeError(self._subject, cause, "Check the address, the network and the firewall") from error
