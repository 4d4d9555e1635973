"""macOS's cameras: their names, and the permission to use them.

OpenCV asks for that, from the main thread only, but does not await the answer.
"""

import ctypes
import time
from typing import Any

# Before 5.1, Blender is not entitled to a camera, and macOS does not list it. Terminal passes its own right on.
REMEDY = (
    "Allow Blender under System Settings > Privacy & Security > Camera. If it is not listed, use Blender 5.1 or later, "
    "or start it from Terminal with /Applications/Blender.app/Contents/MacOS/Blender and allow Terminal"
)
_UNDECIDED, _ALLOWED = 0, 3  # AVAuthorizationStatus
_ANSWER_S, _ASK_AGAIN_S = 60.0, 0.2  # how long the user has for the question on the screen


def _runtime() -> ctypes.CDLL:
    runtime = ctypes.CDLL("/usr/lib/libobjc.A.dylib")
    for function in (runtime.objc_getClass, runtime.sel_registerName, runtime.objc_autoreleasePoolPush):
        function.restype = ctypes.c_void_p
    return runtime


def _send(receiver: int, message: str, *arguments: int, returns: Any = ctypes.c_void_p) -> Any:
    """[receiver message:arguments], which are objects or numbers that are passed like them."""
    runtime = _runtime()
    runtime.objc_msgSend.restype, runtime.objc_msgSend.argtypes = returns, [ctypes.c_void_p] * (len(arguments) + 2)
    return runtime.objc_msgSend(receiver, runtime.sel_registerName(message.encode()), *arguments)


def _about_devices(message: str, media_type: str, returns: Any = ctypes.c_void_p) -> Any:
    """[AVCaptureDevice message:media_type]"""
    framework = ctypes.CDLL("/System/Library/Frameworks/AVFoundation.framework/AVFoundation")
    kind = ctypes.c_void_p.in_dll(framework, media_type).value or 0
    return _send(_runtime().objc_getClass(b"AVCaptureDevice"), message, kind, returns=returns)


def _status() -> int:
    return _about_devices("authorizationStatusForMediaType:", "AVMediaTypeVideo", ctypes.c_long)


def _text(device: int, name: str) -> str:
    return (_send(_send(device, name), "UTF8String", returns=ctypes.c_char_p) or b"").decode(errors="replace")


def names() -> dict[int, str]:
    """Listing them needs no permission. OpenCV numbers these two kinds of device in the order of their unique IDs."""
    runtime, found = _runtime(), []
    pool = ctypes.c_void_p(runtime.objc_autoreleasePoolPush())
    try:
        for media_type in ("AVMediaTypeVideo", "AVMediaTypeMuxed"):
            devices = _about_devices("devicesWithMediaType:", media_type)
            for place in range(_send(devices, "count", returns=ctypes.c_ulong)):
                device = _send(devices, "objectAtIndex:", place)
                found.append((_text(device, "uniqueID"), _text(device, "localizedName")))
    finally:
        runtime.objc_autoreleasePoolPop(pool)
    if not all(unique.isascii() for unique, _ in found):  # macOS may sort other letters differently
        return {}
    return {number: name for number, (_, name) in enumerate(sorted(found))}


def is_allowed_once_answered() -> bool:
    deadline = time.monotonic() + _ANSWER_S
    while (status := _status()) == _UNDECIDED and time.monotonic() < deadline:
        time.sleep(_ASK_AGAIN_S)
    return status == _ALLOWED
