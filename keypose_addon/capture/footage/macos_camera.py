"""macOS's permission to use a camera. OpenCV asks for it, from the main thread only, but does not await the answer."""

import ctypes
import time

# Before 5.1, Blender is not entitled to a camera, and macOS does not list it. Terminal passes its own right on.
REMEDY = (
    "Allow Blender under System Settings > Privacy & Security > Camera. If it is not listed, use Blender 5.1 or later, "
    "or start it from Terminal with /Applications/Blender.app/Contents/MacOS/Blender and allow Terminal"
)
_UNDECIDED, _ALLOWED = 0, 3  # AVAuthorizationStatus
_ANSWER_S, _ASK_AGAIN_S = 60.0, 0.2  # how long the user has for the question on the screen


def _status() -> int:
    """[AVCaptureDevice authorizationStatusForMediaType:AVMediaTypeVideo]"""
    runtime = ctypes.CDLL("/usr/lib/libobjc.A.dylib")
    framework = ctypes.CDLL("/System/Library/Frameworks/AVFoundation.framework/AVFoundation")
    runtime.objc_getClass.restype = runtime.sel_registerName.restype = ctypes.c_void_p
    runtime.objc_msgSend.restype, runtime.objc_msgSend.argtypes = ctypes.c_long, [ctypes.c_void_p] * 3
    device = runtime.objc_getClass(b"AVCaptureDevice")
    question = runtime.sel_registerName(b"authorizationStatusForMediaType:")
    return runtime.objc_msgSend(device, question, ctypes.c_void_p.in_dll(framework, "AVMediaTypeVideo"))


def is_allowed_once_answered() -> bool:
    deadline = time.monotonic() + _ANSWER_S
    while (status := _status()) == _UNDECIDED and time.monotonic() < deadline:
        time.sleep(_ASK_AGAIN_S)
    return status == _ALLOWED
