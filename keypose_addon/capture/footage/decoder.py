"""A video file, decoded by FFmpeg into frames with true timestamps."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from ...arrays import Array
from ...errors import KeyposeError
from ...files.ffmpeg import av, opened
from .conversion import Conversion

# Left to itself, FFmpeg would also play a text file as terminal art, or follow it as a playlist.
_CONTAINERS = (
    "mov,matroska,avi,gif,mpeg,mpegts,asf,flv,ogg,mxf,yuv4mpegpipe,dv,nut,rm,wtv,ivf,obu,h264,hevc,m4v,mpegvideo,mjpeg,"
    "apng,jpeg_pipe,png_pipe"
)
_INDEXED = ("mov", "matroska")  # these state their length, and a jump lands on frames that know their time
_CLOCK_RATE = 1000  # a "frame rate" from here on is only the tick of the container's clock
_SEEK_FRAMES = 150  # a seek decodes from the keyframe before, so a shorter way is quicker walked
_SEEK_MARGIN_S = 0.5  # frames are stored out of order, so a jump can land a little late
_MISSING_S = 0.25  # of the stated length, beyond two frames, from which a file counts as cut short


class Decoder:
    _file: av.container.InputContainer
    _stream: av.VideoStream
    _frame: av.VideoFrame  # grabbed, and not yet given

    def __init__(self, path: Path, fallback_fps: float, threads: int) -> None:
        self._path, self._threads, self.fps = path, threads, fallback_fps
        self._closing = ExitStack()
        self.warnings: list[str] = []
        self._open()
        # Only a guess: it is absent from some recordings, and may be the sound's.
        ticks, whole = self._stream.duration, self._file.duration or 0
        self.stated_duration = max(ticks * self._tick_s if ticks else whole / av.time_base, 0.0)
        self._can_seek = self._is_indexed
        self._picture_of = Conversion(self._frame, float(self._stream.sample_aspect_ratio or 1))

    def _open(self) -> None:
        self.close()
        try:
            file = opened(str(self._path.absolute()), _CONTAINERS)
        except av.FFmpegError as error:
            raise self._refusal(is_cut_short=self._begins_as_mp4()) from error
        self._file = self._closing.enter_context(file)
        films = [each for each in file.streams.video if not each.disposition & av.stream.Disposition.attached_pic]
        if not films:
            raise self._refusal(is_cut_short=not file.streams and self._begins_as_mp4())
        self._stream = films[0]
        if (decoder := self._stream.codec_context) is None:
            raise self._refusal(is_cut_short=False)
        decoder.thread_type, decoder.thread_count = "AUTO", self._threads
        self._tick_s: float = float(self._stream.time_base or 0)
        rates = (float(rate or 0) for rate in (self._stream.average_rate, self._stream.guessed_rate))
        self.fps = next((rate for rate in rates if 0 < rate < _CLOCK_RATE), self.fps)
        self._is_indexed: bool = file.format.name.startswith(_INDEXED)
        self._read_to_s, self._ends_in_a_packet = 0.0, False
        self._coming = self._decoded()
        if not self._grab():
            raise self._refusal(self._is_cut_short())
        self._first_tick = self._tick()
        # Of the frame grabbed and not yet given, and of the one before.
        self._time, self._previous, self._ended = 0.0, -1.0, False

    def _begins_as_mp4(self) -> bool:
        """Its index is written last, so a recording that was broken off cannot even be opened."""
        with self._path.open("rb") as file:
            return file.read(8)[4:] == b"ftyp"

    def _refusal(self, is_cut_short: bool) -> KeyposeError:
        self.close()
        if self._path.suffix.lower() == ".exr":
            return KeyposeError(self._path, "this kind of picture cannot be decoded", "Save it as .jpg or .png")
        if is_cut_short:
            cause = "the video is cut short, and no frame of it can be decoded"
            return KeyposeError(self._path, cause, "Copy or export it again")
        return KeyposeError(
            self._path, "it is not a video that can be decoded", "Use an .mp4, .mov, .webm or .avi file"
        )

    def _decoded(self) -> Iterator[av.VideoFrame]:
        """The frames from here on, but for those that are damaged. Sound is read only to see how far the file goes."""
        decoder = self._stream.codec_context
        with suppress(av.FFmpegError, IndexError):  # PyAV's error for a stream that the header did not list
            for packet in self._file.demux():
                if not packet.size:
                    continue
                self._ends_in_a_packet = packet.is_corrupt
                if packet.pts is not None and packet.time_base:
                    end = (packet.pts + (packet.duration or 0)) * float(packet.time_base)
                    self._read_to_s = max(self._read_to_s, end)
                if packet.stream.index == self._stream.index:
                    with suppress(av.FFmpegError):
                        yield from decoder.decode(packet)
        with suppress(av.FFmpegError):
            yield from decoder.decode(None)

    def _is_cut_short(self) -> bool:
        """Once all has been read. Frame counts cannot tell: trimmed files overstate them."""
        if self._file.format.name == "gif":
            with self._path.open("rb") as file:
                file.seek(max(self._path.stat().st_size - 16, 0))
                return b"\0;" not in file.read()
        missing_s = (self._file.duration or 0) / av.time_base - self._read_to_s
        return self._ends_in_a_packet or (self._is_indexed and missing_s > _MISSING_S + 2 / self.fps)

    def _grab(self) -> bool:
        if frame := next(self._coming, None):
            self._frame = frame
        return frame is not None

    def _tick(self) -> int:
        """An AVI knows only when its frames are decoded, which is the order in which they come out."""
        return (self._frame.dts if self._file.format.name == "avi" else self._frame.best_effort_timestamp) or 0

    def _stamp(self) -> float:
        return round((self._tick() - self._first_tick) * self._tick_s, 6)

    def _advance(self) -> None:
        if self._grab():
            stamp = self._stamp()
            self._previous, self._time = (
                self._time,
                stamp if stamp > self._time else round(self._time + 1 / self.fps, 6),
            )
            return
        self._ended = True
        if self._is_cut_short():
            self.warnings[:] = [f"{self._path.name} is cut short: only its first {self._time:.1f} s could be read."]

    def _seek(self, time: float) -> None:
        """Jump to shortly before `time`, or else go back to the first frame and never try again."""
        with suppress(av.FFmpegError, OverflowError):
            self._file.seek(self._first_tick + int((time - _SEEK_MARGIN_S) / self._tick_s), stream=self._stream)
            self._coming = self._decoded()
            if self._grab() and 0 <= self._stamp() < time:
                self._time = self._stamp()
                return
        self._can_seek = False
        self._open()

    def reaches(self, time: float) -> bool:
        """Whether there is a frame from `time` on. Those before it are passed over."""
        if self._can_seek and not self._ended and (time - self._time) * self.fps > _SEEK_FRAMES:
            self._seek(time)
        while not self._ended and self._time < time:
            self._advance()
        return not self._ended

    def frames(self, start: float, end: float, wanted: Callable[[float, float], bool]) -> Iterator[tuple[float, Array]]:
        if max(start, 0) <= self._previous:
            self._open()
        while self.reaches(start) and self._time < end:
            if wanted(self._previous, self._time):
                yield self._time, self._picture_of(self._frame)
            self._advance()

    def close(self) -> None:
        self._coming = iter(())
        self._closing.close()
