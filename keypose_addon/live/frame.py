"""One live frame, and its way from the worker to the session."""

from dataclasses import dataclass

from ..arrays import Array
from ..capture.data import Capture
from ..capture.storage.capture_file import from_arrays, to_arrays
from ..solve.motion import Motion
from ..workers.messages import Message

_MOTION_ARRAYS = ("root", "rotations", "offsets", "contacts", "face", "gaze")


@dataclass(frozen=True, eq=False)
class Frame:
    capture: Capture  # its one time is when the picture came, by `time.perf_counter`, which processes share
    motion: Motion
    picture: Array | None  # small, RGB, with the skeleton drawn on. None if a newer frame overtook this one
    detail_time: float = 0.0  # when the earlier picture came that its hands and face are from

    @property
    def time(self) -> float:
        return float(self.capture.times[0])


def to_message(frame: Frame) -> Message:
    arrays = to_arrays(frame.capture) | ({} if frame.picture is None else {"picture": frame.picture})
    arrays |= {f"motion.{n}": values for n in _MOTION_ARRAYS if (values := getattr(frame.motion, n)) is not None}
    arrays |= {f"part.{part}": values for part, values in frame.motion.confidence.items()}
    return Message({"detail_time": frame.detail_time}, arrays, perishable=("picture",))


def from_message(message: Message) -> Frame:
    def under(prefix: str) -> dict:
        return {key.removeprefix(prefix): values for key, values in message.arrays.items() if key.startswith(prefix)}

    capture = from_arrays(message.arrays)
    motion = Motion(capture.times, confidence=under("part."), **under("motion."))
    return Frame(capture, motion, message.arrays.get("picture"), message.header["detail_time"])
