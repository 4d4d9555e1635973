"""Reducing a movie's frames to a GIF's 255 colours, with one more entry for what is less than half opaque."""

import numpy as np

from ..arrays import Array
from .ffmpeg import av, cv2

_STEP = 2  # pixels between those by which a palette is judged
_WRONG_LEVELS = 12  # out of 255, from which a pixel is visibly off
_MORE_WRONG = 5e-4  # share of the pixels that may go wrong before a new palette is made
_HALF_OPAQUE = 128


def _graph(
    name: str, options: str, *inputs: av.VideoFrame
) -> tuple[av.filter.Graph, list[av.filter.context.FilterContext]]:
    graph = av.filter.Graph()
    step = graph.add(name, options)
    sources = [
        graph.add("buffer", f"video_size={each.width}x{each.height}:pix_fmt=bgra:time_base=1/1") for each in inputs
    ]
    for number, source in enumerate(sources):
        source.link_to(step, 0, number)
    step.link_to(graph.add("buffersink"))
    graph.configure()
    return graph, sources


def _pulled(graph: av.filter.Graph) -> av.VideoFrame:
    frame = graph.pull()
    assert isinstance(frame, av.VideoFrame)
    return frame


class Palette:
    """Making one takes far longer than using it, so it is kept for as long as it fits."""

    _source: av.filter.context.FilterContext

    def __init__(self) -> None:
        self._graph: av.filter.Graph | None = None
        self._count, self._most_wrong = 0, 0.0

    def reduced(self, picture: Array) -> av.VideoFrame:
        """From RGB or RGBA pixels."""
        pixels: Array = cv2.cvtColor(picture, cv2.COLOR_RGBA2BGRA if picture.shape[2] == 4 else cv2.COLOR_RGB2BGRA)
        frame = av.VideoFrame.from_ndarray(pixels, "bgra")
        frame.pts, self._count = self._count, self._count + 1
        if self._graph:
            self._source.push(frame)
            if _wrong_share(result := _pulled(self._graph), pixels) <= self._most_wrong:
                return result
        chooser, (source,) = _graph("palettegen", "stats_mode=single", frame)
        source.push(frame)
        colours = _pulled(chooser)
        self._graph, (self._source, source) = _graph("paletteuse", "dither=none", frame, colours)
        source.push(colours)
        source.push(None)
        self._source.push(frame)
        self._most_wrong = _wrong_share(result := _pulled(self._graph), pixels) + _MORE_WRONG
        return result


def _wrong_share(reduced: av.VideoFrame, pixels: Array) -> float:
    entries, colours = (np.frombuffer(bytes(plane), np.uint8) for plane in reduced.planes)
    entries = entries.reshape(reduced.height, -1)[::_STEP, : reduced.width : _STEP]
    shown, wanted = colours.view(np.uint32)[entries].view(np.uint8), np.ascontiguousarray(pixels[::_STEP, ::_STEP])
    gaps = cv2.absdiff(shown.reshape(wanted.shape), wanted)
    is_wrong = np.maximum(np.maximum(gaps[..., 0], gaps[..., 1]), gaps[..., 2]) > _WRONG_LEVELS
    return float(np.mean(is_wrong & (wanted[..., 3] >= _HALF_OPAQUE)))
