"""A real Blender window under Xvfb: started in its chroot, clicked with xdotool, asked through inside.py."""

import json
import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
SCREEN = (1280, 1080)
STAGE = Path("/tmp/keypose-gui")  # as Blender sees it
_PATIENCE_S = 150  # for a busy machine that draws on its CPU
_SLIDE_S = 0.4  # panels slide into place
_SWEEP_STEP = 17  # pixels; a button is 20 high
_ROW, _HEADER_BELOW, _FIRST_FILE = 20, 22, 78  # pixels: a list's row; from a button to a header; in the file browser
_HEADER_PITCH = 26  # pixels from one closed sub-panel to the next
_LISTING_S = 1.5  # for the file browser to list its folder
_LIT = 190  # grey level between dimmed text and ordinary text
_MOUNT = 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"'


class Chroot:
    def __init__(self, root):
        self.root, self.stage = root, root / STAGE.relative_to("/")
        shutil.rmtree(self.stage, ignore_errors=True)
        self.stage.mkdir(parents=True)

    def outside(self, path):
        """A path of Blender's, as this process finds it."""
        return self.root / path.relative_to("/")

    def bring(self, file, name=""):
        """Copy a file in, and return its path there."""
        shutil.copy(file, self.stage / (name or file.name))
        return str(STAGE / (name or file.name))

    def blender(self, *arguments, display="", **options):
        """The mounts belong to this process alone, so none outlives it."""
        settings = {"HOME": str(STAGE / "home"), "PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "LANG": "C.UTF-8"}
        settings |= {"LIBGL_ALWAYS_SOFTWARE": "1", "DISPLAY": display, "PYTHONUNBUFFERED": "1"}
        command = ["unshare", "--mount", "sh", "-c", _MOUNT, self.root, "blender", *arguments]
        return subprocess.Popen(list(map(str, command)), env=settings, **options)

    def run(self, *arguments):
        process = self.blender(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        output = process.communicate(timeout=600)[0]
        return process.returncode, output


class Window:
    def __init__(self, chroot, display, pictures, process):
        self._process = process
        self._stage, self._pictures, self._display = chroot.stage, pictures, os.environ | {"DISPLAY": display}
        self._found, self.outside = {}, chroot.outside
        self.actions = 0  # clicks, drags, keys and fields filled in

    def ask(self, code):
        """Run Python in Blender, and return the value of its last line."""
        (self._stage / "asking").write_text(code)
        (self._stage / "asking").replace(self._stage / "question")
        answer, deadline = self._stage / "answer", time.monotonic() + _PATIENCE_S
        while not answer.exists():
            assert self._process.poll() is None, f"Blender ended with code {self._process.returncode}"
            assert time.monotonic() < deadline, f"Blender did not answer {code}"
            time.sleep(0.01)
        reply = json.loads(answer.read_text())
        answer.unlink()
        assert "error" not in reply, reply["error"]
        return reply["value"]

    def wait_for(self, condition):
        deadline = time.monotonic() + _PATIENCE_S
        while not self.ask(f"bool({condition})"):
            assert time.monotonic() < deadline, f"waited in vain for {condition}"
            time.sleep(0.1)

    def settle(self):
        """Each answer takes a turn of Blender's main loop, which also handles events and draws."""
        for _ in range(3):
            self.ask("0")

    def xdotool(self, *arguments):
        subprocess.run(["xdotool", *map(str, arguments)], env=self._display, check=True)
        self.settle()

    def press(self, keys):
        """Over the viewport, since Blender sends keys to what is under the mouse."""
        left, top, _, height = self.ask("box('WINDOW')")
        self.xdotool("mousemove", left + 200, top + height // 3)
        self.xdotool("key", keys)
        self.actions += 1

    def scroll_sidebar(self, key):
        left, top, _, height = self.ask("box('UI')")
        self.xdotool("mousemove", left + 6, top + height // 2)
        self.xdotool("key", key)
        time.sleep(_SLIDE_S)

    def find(self, button, across=0.4):
        """Move the mouse down the sidebar until it is on the button whose command or path holds this text."""
        left, top, width, height = self.ask("box('UI')")
        x = left + int(width * across)
        for y in (*self._found.get(button, ()), *range(top + 10, top + height, _SWEEP_STEP)):
            if self._is_on(button, x, y):
                self._found[button] = [y]
                return x, y
        raise AssertionError(f"no button for {button}")

    def was_grey(self, button, screenshot, across=0.4):
        """Whether a button's text was dimmed in an earlier screenshot, before the mouse moved."""
        x, y = self.find(button, across)
        y = (self._edge(button, x, y, -2) + self._edge(button, x, y, 2)) // 2
        with Image.open(self._pictures / f"{screenshot}.png") as picture:
            return picture.convert("L").crop((x, y - 8, x + 60, y + 8)).getextrema()[1] < _LIT

    def click(self, button, across=0.4):
        self.click_at(*self.find(button, across))

    def click_at(self, x, y, times=1):
        self.xdotool("mousemove", x, y)
        self.xdotool("click", "--repeat", times, "--delay", 60, 1)
        time.sleep(_SLIDE_S)
        self.settle()
        self.actions += 1

    def _type(self, text):
        self.xdotool("key", "ctrl+a")
        self.xdotool("type", text)
        self.xdotool("key", "Return")

    def fill_in(self, field, value):
        self.click(field)
        self._type(value)

    def _take_row(self, row):
        x, y = self.find("add_take", across=0.85)
        return self.ask("box('UI')[0]") + 80, self._edge("add_take", x, y, -2) + 15 + row * _ROW

    def _edge(self, button, x, y, step):
        return next(at for at in range(y, y + 20 * step, step) if not self._is_on(button, x, at))

    def _is_on(self, button, x, y):
        self.xdotool("mousemove", x, y)
        return button in self.ask("under_mouse()")

    def select_take(self, row):
        self.click_at(*self._take_row(row))

    def rename_take(self, row, name):
        self.click_at(*self._take_row(row), times=2)
        self._type(name)
        assert self.ask(f"takes()[{row}].name") == name

    def show_sidebar(self):
        self.settle()
        time.sleep(_LISTING_S)  # after an install it opens by itself
        if not self.ask("viewport().spaces.active.show_region_ui"):
            self.press("n")
        left, top, width, _ = self.ask("box('UI')")
        for y in range(top + 20, top + 400, 30):
            if self.ask("region('UI').active_panel_category") != "Keypose":
                self.click_at(left + width - 10, y)

    def header_below(self, button, across, count=0):
        """A header is no button, so it is found from the button above it, or above `count` closed ones."""
        bottom = self._edge(button, *self.find(button, across), 2)
        return self.ask("box('UI')[0]") + 100, bottom + _HEADER_BELOW + count * _HEADER_PITCH

    def toggle_settings(self):
        self.click_at(*(header := self.header_below("split_video", 0.75)))
        return header

    def _browser(self):
        """Its left, top, width and height on the screen."""
        self.wait_for("browser() and browser().screen.areas[0].spaces.active.params")
        time.sleep(_LISTING_S)
        x, y, width, height = self.ask("browser().x, browser().y, browser().width, browser().height")
        return x, SCREEN[1] - y - height, width, height

    def pick_first_file(self):
        left, top, width, _ = self._browser()
        self.xdotool("mousemove", left + width // 3, top + 200)
        self.click_at(left + width // 3, top + _FIRST_FILE, times=2)
        self.wait_for("not browser()")

    def confirm_browser(self, screenshot=""):
        left, top, width, height = self._browser()
        if screenshot:
            self.screenshot(screenshot)
        self.xdotool("mousemove", left + width // 2, top + height // 2)
        self.click_at(left + width - 70, top + height - 22)
        self.wait_for("not browser()")

    def drag(self, start, end, midway=""):
        """With the left button. `midway` names a screenshot from before it is let go."""
        self.xdotool("mousemove", *start)
        self.xdotool("mousedown", 1)
        for share in (0.3, 0.7, 1):
            self.xdotool("mousemove", *(round(a + (b - a) * share) for a, b in zip(start, end, strict=True)))
        if midway:
            self.screenshot(midway)
        self.xdotool("mouseup", 1)
        self.actions += 1

    def screenshot(self, name):
        self.settle()
        self.grab(name)

    def grab(self, name):
        subprocess.run(["import", "-window", "root", self._pictures / f"{name}.png"], env=self._display, check=True)


@contextmanager
def opened(chroot, pictures, *arguments):
    """A Window, with Blender's output in blender.log beside the screenshots."""
    screen = "{}x{}x24".format(*SCREEN)
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", screen]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    display = f":{server.stdout.readline().strip()}"
    script = ("--python", chroot.bring(HERE / "inside.py"), "--", STAGE)
    with (pictures / "blender.log").open("a") as log:
        place = ("--window-geometry", 0, 0, *SCREEN, "-noaudio")
        blender = chroot.blender(*place, *arguments, *script, display=display, stdout=log, stderr=log)
        try:
            yield Window(chroot, display, pictures, blender)
        finally:
            for process in (blender, server):
                process.terminate()
                process.wait()
