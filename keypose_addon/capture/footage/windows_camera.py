"""The names of Windows's cameras. OpenCV's DirectShow backend numbers them as this same enumerator yields them."""

import ctypes
import sys
from contextlib import ExitStack
from ctypes import byref, c_long, c_size_t, c_ulong, c_void_p
from typing import Any
from uuid import UUID

_DEVICE_ENUMERATOR = "62BE5D10-60EB-11D0-BD3B-00A0C911CE86"  # CLSID_SystemDeviceEnum
_CREATES_ENUMERATORS = "29840822-5B84-11D0-BD3B-00A0C911CE86"  # IID_ICreateDevEnum
_VIDEO_INPUTS = "860BB310-5D01-11D0-BD3B-00A0C911CE86"  # CLSID_VideoInputDeviceCategory
_PROPERTY_BAG = "55272A00-42CB-11CE-8135-00AA004BB851"  # IID_IPropertyBag
# Places in the interfaces' tables of methods.
_RELEASE, _CREATE_CLASS_ENUMERATOR, _NEXT, _BIND_TO_STORAGE, _READ = 2, 3, 3, 9, 3
_OK, _IN_PROCESS, _APARTMENT, _TEXT = 0, 1, 2, 8  # S_OK, CLSCTX_INPROC_SERVER, COINIT_APARTMENTTHREADED, VT_BSTR


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_ushort), ("reserved", ctypes.c_ushort * 3), ("value", c_size_t * 2))


def _guid(text: str) -> Any:
    return (c_ulong * 4).from_buffer_copy(UUID(text).bytes_le)


def _call(interface: c_void_p, method: int, *arguments: Any) -> int:
    """Every argument is a pointer, or a number that is passed like one."""
    table = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(c_void_p)))[0]
    return ctypes.CFUNCTYPE(c_long, *[c_void_p] * (len(arguments) + 1))(table[method])(interface, *arguments)


def names() -> dict[int, str]:
    if sys.platform != "win32":
        return {}
    com, automation = ctypes.WinDLL("ole32"), ctypes.WinDLL("oleaut32")
    found: dict[int, str] = {}
    with ExitStack() as stack:

        def is_given(result: int, interface: c_void_p) -> bool:
            if given := result == _OK and bool(interface):
                stack.callback(_call, interface, _RELEASE)
            return given

        if com.CoInitializeEx(None, _APARTMENT) >= 0:  # it fails where the thread has COM in another mode, which serves
            stack.callback(com.CoUninitialize)
        system, devices = c_void_p(), c_void_p()
        made = com.CoCreateInstance(
            _guid(_DEVICE_ENUMERATOR), None, _IN_PROCESS, _guid(_CREATES_ENUMERATORS), byref(system)
        )
        if not is_given(made, system):
            return {}
        if not is_given(_call(system, _CREATE_CLASS_ENUMERATOR, _guid(_VIDEO_INPUTS), byref(devices), 0), devices):
            return {}
        while is_given(_call(devices, _NEXT, 1, byref(device := c_void_p()), None), device):
            bag, name = c_void_p(), _Variant()
            if is_given(_call(device, _BIND_TO_STORAGE, None, None, _guid(_PROPERTY_BAG), byref(bag)), bag):
                _call(bag, _READ, ctypes.create_unicode_buffer("FriendlyName"), byref(name), None)
            found[len(found)] = ctypes.wstring_at(name.value[0]) if name.kind == _TEXT and name.value[0] else ""
            automation.VariantClear(byref(name))
    return found
