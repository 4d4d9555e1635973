"""Several people, with real MediaPipe. test_identity.py has the rarer cases."""

import numpy as np
import pytest
from PIL import Image

from keypose_addon import cli
from keypose_addon.capture import landmarks as lm

THERE = np.linspace(130, 510, 20)


def places(capture):
    return np.array([capture.pixels(person.body.image)[:, lm.HIP, 0].mean(1) for person in capture.people])


@pytest.fixture(scope="module")
def crossing(stage, film):
    return film([stage((640 - x, 250, True), (x, 300, False)) for x in THERE], fps=10)


def test_identities_hold_through_a_crossing(crossing, track):
    seen = places(track(crossing, person=2))
    assert len(seen) == 2 and np.isfinite(seen[:, [0, -1]]).all() and np.isfinite(seen).mean() > 0.75
    assert np.nanmax(np.abs(seen - [THERE, 640 - THERE])) < 45


def test_people_command(crossing, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli.main(["people", str(crossing), "--cores", "1"]) == 0
    assert capfd.readouterr().out.splitlines()[:2] == [
        "--person 1  0.0 to 1.9 s  (main performer)",
        "--person 2  0.0 to 1.9 s",
    ]
    sheet = np.asarray(Image.open("take_people.png")).astype(int)
    jumpers = [
        ((card[..., 0] > 180) & (card[..., 2] < 90) & (card[..., 1] < 150)).sum() for card in np.split(sheet, 2, 1)
    ]
    assert jumpers[0] > 3 * jumpers[1]  # only the first card shows the orange jumper undimmed
    assert cli.main(["people", str(crossing), "-o", "people.txt"]) == 2


def test_no_jump_to_a_bystander_while_the_performer_is_away(stage, film, track):
    performer, bystander = (250, 300, False), (540, 220, True)
    away = [False] * 7 + [True] * 4 + [False] * 6
    capture = track(film([stage(bystander) if gone else stage(bystander, performer) for gone in away], fps=5))
    main = places(capture)[0]
    assert np.isnan(main).tolist() == away and np.nanmax(np.abs(main - 250)) < 30
    assert "--person" in capture.warnings[0]


@pytest.mark.parametrize("same_room", [False, True])
def test_hard_cut(same_room, stage, film, track):
    second = stage((480, 260, False))
    if not same_room:
        second[:, :300] = (40, 60, 50)
    capture = track(film([stage((150, 300, False))] * 5 + [second] * 5))
    assert capture.cuts == pytest.approx([5 / 30], abs=1e-4)
    assert places(capture) == pytest.approx(np.array([[150] * 5 + [480] * 5]), abs=30)
