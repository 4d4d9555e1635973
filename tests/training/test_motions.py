"""Generated motion, and the split."""

from pathlib import Path

import numpy as np
import pytest

from keypose_addon.geometry import inverse, length
from keypose_addon.solve.skeleton import INDEX
from training import split
from training.motions import arms, exercises
from training.motions.routines import ROUTINES, STANCES
from training.motions.talking import talking


def routine(name, seed):
    return exercises.exercise(np.random.default_rng(seed), [name]).motion


@pytest.mark.parametrize("name", ROUTINES | STANCES)
def test_every_routine_is_made_of_rotations_and_never_jumps(name):
    motion = routine(name, 3)
    assert np.allclose(motion.rotations @ inverse(motion.rotations), np.eye(3), atol=1e-6)
    assert length(np.diff(motion.root, axis=0)).max() < 0.35


@pytest.mark.parametrize(("name", "support"), [("squat", "foot"), ("chin-up", "hand"), ("push-up", "hand")])
def test_what_bears_the_weight_stays_in_place_while_the_body_moves(name, support):
    motion = routine(name, 0)
    ends = motion.positions()[:, [INDEX[f"{support}.{side}"] for side in "LR"]]
    assert np.ptp(ends, axis=0).max() < 0.06 and np.ptp(motion.positions()[:, INDEX["neck"], 2]) > 0.15


@pytest.mark.parametrize("seed", range(4))
def test_two_hands_on_one_thing_stay_together_while_it_is_swung(seed):
    motion = routine("address", seed)
    arms.grip(np.random.default_rng(seed), motion.rotations, 0.3)
    left, right = (motion.positions()[:, INDEX[f"hand.{side}"]] for side in "LR")
    assert length(left - right).max() < 0.2 and length(np.ptp(left, axis=0)) > 0.3


@pytest.mark.parametrize("seed", range(4))
def test_a_strike_is_fast(seed):
    motion = routine("locked knees", seed)
    arms.strike(np.random.default_rng(seed), motion.rotations)
    assert 30 * length(np.diff(motion.positions()[:, [INDEX["hand.L"], INDEX["hand.R"]]], axis=0)).max() > 3


def test_talkers_turn_their_heads_to_full_profile():
    heads = [talking(np.random.default_rng(seed), False).motion.rotations[:, INDEX["head"]] for seed in range(30)]
    turns = np.degrees(np.arctan2(np.array(heads)[..., 1, 0], np.array(heads)[..., 0, 0]))
    assert turns.min() < -85 and turns.max() > 85


def test_no_performer_or_face_is_in_two_splits(tmp_path):
    for name in (
        "cmu/02_01",
        "cmu/06_01",
        "cmu_daz/94_04",
        "cmu/94_01",
        "cmu/13_01",
        "accad/Male1_A1",
        "cmu_daz/10_01",
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.bvh").touch()
    for face in range(9):
        for outfit in ("Casual", "Default"):
            (tmp_path / f"Some_F_{face}_{outfit}.glb").touch()
    for files, owner, count in ((split.recordings, split.performer, 7), (split.avatars, split.face, 18)):
        parts = [files(tmp_path, part) for part in split.SPLITS]
        owners = [{owner(file) for file in part} for part in parts]
        assert all(parts) and sum(map(len, parts)) == count
        assert len(set().union(*owners)) == sum(map(len, owners))
    assert split.performer(Path("cmu_daz/94_04.bvh")) == split.performer(Path("cmu/94_01.bvh"))
