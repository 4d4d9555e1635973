"""Named stretches of an input. Like its views they belong to the input, so they are no setting."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from ..errors import KeyposeError
from . import Settings

LONGEST_NAME = 59  # bytes: Blender's 63 for an action, less the number that tells it from another of its name
_FORM = "Write it as NAME=START:END in seconds, as in walk=2:6.5"


class ClipRange(NamedTuple):
    name: str
    start: float  # seconds of video
    end: float  # 0 for the video's end

    def trim(self, settings: Settings) -> Settings:
        return replace(settings, start=self.start, end=self.end)

    def within(self, settings: Settings) -> "ClipRange":
        """Cut to the settings' own start and end."""
        start, end = max(self.start, settings.start), min(filter(None, (self.end, settings.end)), default=0.0)
        if 0 < end <= start:
            raise KeyposeError(f"Clip '{self.name}'", "it lies outside Start and End", "Leave out --start and --end")
        return ClipRange(self.name, start, end)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except KeyposeError as error:
            if not self.name:
                raise
            raise KeyposeError(f"Clip '{self.name}', {error.args[0]}", *error.args[1:]) from error


Clips = Iterable[str | tuple[str, float, float]] | Mapping[str, tuple[float, float]]


def parse_clip(text: str) -> ClipRange:
    """From NAME=START:END. The name may hold any mark, and a time that is left out is the video's own."""
    name, equals, span = text.rpartition("=")
    if not equals or span.count(":") != 1:
        raise KeyposeError(f"Clip '{text}'", "it is not a name with a start and an end", _FORM)
    return clip_range(name, *span.split(":"))


def clip_range(name: str, start: float | str, end: float | str) -> ClipRange:
    """Checked, from times that are numbers or as they are typed."""
    name = " ".join(name.split())
    subject = f"Clip '{name}'"
    if not name:
        raise KeyposeError("Clip", "it has no name", _FORM)
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise KeyposeError(f"Clip {name!a}", "its name holds a character that is not text", "Type the name again")
    if len(name.encode()) > LONGEST_NAME:
        raise KeyposeError(subject, "its name is too long for Blender", f"Shorten it to {LONGEST_NAME} bytes")
    try:
        clip = ClipRange(name, *(float(str(time).strip().replace(",", ".") or 0) for time in (start, end)))
    except ValueError:
        raise KeyposeError(subject, f"'{start}:{end}' is not a start and an end", "Give both in seconds") from None
    with clip.named_in_errors():
        clip.trim(Settings())
    return clip


def clip_ranges(clips: Clips | str, split: bool = False) -> tuple[ClipRange, ...]:
    """Checked, each on its own and all together. `split` is whether clips are also to be found."""
    if isinstance(clips, Mapping):
        clips = [(name, start, end) for name, (start, end) in clips.items()]
    found: dict[str, ClipRange] = {}
    for each in [clips] if isinstance(clips, str) else clips:
        clip = parse_clip(each) if isinstance(each, str) else clip_range(*each)
        if clip.name in found:
            raise KeyposeError(f"Clip '{clip.name}'", "two clips have this name", "Give each a name of its own")
        found[clip.name] = clip
    if found and split:
        raise KeyposeError(
            "Split", "clips are named too", "Either name the clips (--clip), or have them found (--split)"
        )
    return tuple(found.values())


def covering(clips: Sequence[ClipRange]) -> ClipRange:
    """The least stretch that holds them all."""
    ends = [clip.end for clip in clips]
    return ClipRange("", min(clip.start for clip in clips), max(ends) if all(ends) else 0.0)


def numbered_clips(stem: str, spans: Iterable[tuple[float, float]]) -> list[ClipRange]:
    """Named "STEM 1", "STEM 2" and so on. A long stem gives way to the number."""
    clips = []
    for number, (start, end) in enumerate(spans, 1):
        kept = stem.encode(errors="replace")[: LONGEST_NAME - len(f" {number}")].decode(errors="ignore")
        clips.append(ClipRange(" ".join([*kept.split(), str(number)]), start, end))
    return clips
