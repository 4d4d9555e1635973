"""python -m training render, train or evaluate. docs/developers/model.md gives the whole recipe."""

import argparse
import os
from functools import partial
from pathlib import Path

# Before NumPy and Mesa load: a worker that keeps to one core gets more done beside the others.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("LP_NUM_THREADS", "0")

from keypose_addon.files import cache_folder
from keypose_addon.solve.learned.network import FOLDER

from .evaluate import WITHHELD, report
from .split import SPLITS

_CLIPS = 7000
_STEPS = {"body": 7000, "hand": 1000}


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--work", type=Path, default=cache_folder() / "training", help="for pairs and checkpoints")
    shared.add_argument("--seed", type=int, default=1)
    parser = argparse.ArgumentParser("python -m training", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    render = commands.add_parser("render", parents=[shared], help="render and track clips; goes on where it stopped")
    render.add_argument("material", type=Path, help="a folder with mocap.tar.xz, clips.tar.xz and avatars/")
    render.add_argument("--clips", type=int, default=_CLIPS)
    render.add_argument("--splits", choices=SPLITS, nargs="+", default=SPLITS, help="evaluating needs only its own")
    render.add_argument("--workers", type=int, default=os.cpu_count())
    train = commands.add_parser("train", parents=[shared], help="train a model; goes on where it stopped")
    train.add_argument("model", choices=_STEPS)
    train.add_argument("--steps", type=int)
    train.add_argument("--clips", type=int, help="how many the body learns from; by default, all that are there")
    train.add_argument("--start", type=Path, help="the body's weights to go on from")
    train.add_argument(
        "--into", type=Path, default=FOLDER, help="the folder for the weights; by default, Keypose's own"
    )
    evaluate = commands.add_parser("evaluate", parents=[shared], help="solve held-out clips with Keypose's weights")
    evaluate.add_argument("--split", choices=SPLITS[1:], default="test")
    evaluate.add_argument("--solver", choices=("fit", "direct"), default="fit")
    evaluate.add_argument("--without", choices=WITHHELD, nargs="+", default=(), help="inputs to withhold")
    return parser


def main() -> None:
    parser = _parser()
    given = parser.parse_args()
    needed = [given.split] if given.command == "evaluate" else SPLITS[:2]
    if given.command == "render":
        from .render import ARCHIVES, render

        if not (
            all((given.material / name).is_file() for name in ARCHIVES) and any(given.material.glob("avatars/*.glb"))
        ):
            parser.error(f"{given.material} lacks {', '.join(ARCHIVES)} or avatars/*.glb. See docs/developers/model.md")
        render(given.material, given.work, given.clips, given.splits, given.seed, given.workers)
    elif not all(any((given.work / "pairs" / split).glob("*.npz")) for split in needed):
        parser.error(f"{given.work} holds too few pairs. Run `python -m training render` first")
    elif given.command == "train":
        from .learning.body import train_body
        from .learning.hand import train_hand

        train = partial(train_body, start=given.start, count=given.clips) if given.model == "body" else train_hand
        train(given.work, given.into / f"{given.model}.npz", given.steps or _STEPS[given.model], given.seed)
    else:
        report(given.work, given.split, given.solver, given.without)


if __name__ == "__main__":
    main()
