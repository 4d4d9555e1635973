"""Training, on made-up pairs."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture.data import select_frames
from keypose_addon.geometry import length
from keypose_addon.solve import lifting
from keypose_addon.solve.learned.network import Network
from keypose_addon.solve.motion import Camera
from tests.solve.acting import SIZE, filmed, walking
from training.evaluate import evaluate
from training.learning.clips import as_clip
from training.learning.variation import varied
from training.pairs import Pair, pair_file, read_pair, save_pair

PLACE = np.array([0, -4.5, 1.3])


def pair(facing=0.5):
    truth = walking(64 / 30, facing=facing)
    camera = Camera(lifting.CAMERA_TO_WORLD, PLACE, lifting.focal_length(SIZE, 0), SIZE)
    capture = filmed(truth, PLACE, pitch=0, noise=0.002)
    return Pair("recorded", capture, replace(truth, camera=camera, contacts=np.ones((64, 2, 2))), np.zeros((64, 2, 22)))


def metres_off(clip):
    points = clip.truth.points[:, 11:17]
    return length(clip.seen.rays[:, 11:17] - points[..., :2] / points[..., 2:]) * points[..., 2]


@pytest.fixture
def torch():
    return pytest.importorskip("torch", reason="needs the train extra")


@pytest.fixture
def work(tmp_path):
    for number in range(6):
        save_pair(pair(number / 3), pair_file(tmp_path, number))
    return tmp_path


def test_a_pair_comes_back_from_its_file(work):
    assert np.allclose(read_pair(pair_file(work, 3)).truth.positions(), pair(1).truth.positions(), atol=1e-5)


def test_frames_that_were_not_tracked_are_filled_in_from_the_truth():
    whole = pair()
    clip = as_clip(replace(whole, capture=select_frames(whole.capture, np.array([*range(0, 64, 4), 63]))))
    assert len(clip.seen.rays) == 64 and metres_off(clip).max() < 0.02


def test_a_varied_clip_still_shows_its_truth():
    clip = as_clip(pair())
    offs = [np.nanmedian(metres_off(varied(np.random.default_rng(seed), clip, 36))) for seed in range(60)]
    assert 0.005 < np.median(offs) < 0.03


def test_evaluating_finds_a_good_solve_good_and_a_wrong_truth_wrong():
    good = pair()
    wrong = replace(good, truth=replace(good.truth, rotations=np.roll(good.truth.rotations, 15, 0)))
    limbs = [evaluate([each], "fit", ())["recorded"]["limb"] for each in (good, wrong)]
    assert limbs[0] < 7 and limbs[1] > limbs[0] + 3


def test_numpy_gives_what_torch_gives(torch, tmp_path):
    from training.learning.network import Network as Trained

    torch.manual_seed(0)
    trained, inputs = Trained(9, 4, 16, (1, 3, 8), 0.5).half().float(), torch.randn(6, 2, 9)
    trained.export(tmp_path / "own.npz")
    with torch.no_grad():
        assert np.allclose(Network(tmp_path / "own.npz")(inputs.numpy()), trained(inputs).numpy(), atol=1e-5)


def test_muon_steps_as_torchs_own_does(torch):
    from training.learning.muon import Muon

    torch.manual_seed(0)
    start = torch.randn(24, 16)
    ours, theirs = (start.clone().requires_grad_() for _ in range(2))
    optimisers = Muon([ours], 0.01, 0.2), torch.optim.Muon([theirs], 0.01, 0.2, adjust_lr_fn="match_rms_adamw")
    for gradient in torch.randn(3, 24, 16):
        ours.grad, theirs.grad = gradient.clone(), gradient.clone()
        for optimiser in optimisers:
            optimiser.step()
    assert (ours - theirs).norm() < 0.05 * (theirs - start).norm()


def test_training_that_was_stopped_ends_as_if_it_never_was(torch, work, monkeypatch):
    from training.learning import body, loop

    for module, name, value in ((body, "_WIDTH", 16), (body, "_BATCH_CLIPS", 3), (loop, "_REPORT_EVERY", 2)):
        monkeypatch.setattr(module, name, value)
    body.train_body(work, work / "whole.npz", 6, 0)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(body.Network, "export", lambda *_: 1 / 0)
        body.train_body(work, work / "resumed.npz", 6, 0)
    body.train_body(work, work / "resumed.npz", 6, 0)
    whole, resumed = (np.load(work / f"{name}.npz") for name in ("whole", "resumed"))
    assert all(np.array_equal(whole[name], resumed[name]) for name in whole.files)


def test_weights_that_go_on_from_others_keep_a_share_of_them_but_for_new_outputs(torch, tmp_path):
    from training.learning.network import Network as Trained

    Trained(9, 4, 16, (1,), 0).export(tmp_path / "start.npz")
    wider = Trained(11, 6, 16, (1,), 0)
    wider.load(tmp_path / "start.npz")
    with torch.no_grad():
        wider.last.bias += 1
    wider.export(tmp_path / "end.npz")
    start, end = (np.load(tmp_path / f"{name}.npz")["last.bias"] for name in ("start", "end"))
    assert end - np.pad(start, (0, 2)) == pytest.approx([0.7] * 4 + [1, 1], abs=0.01)
