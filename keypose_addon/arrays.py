"""The array type used throughout. Shapes are given in comments: T counts frames, J joints."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
