"""What each kind of row in the Report says: what is wrong, and what to try. Light enough for the panel to import."""

from ..settings.corrections import LIMBS, in_words

NOBODY, CUT, HIDDEN = "nobody in view", "cut to another shot", "hidden"
GUESSED, TANGLED, LOST = "guessed", "tangled", "lost"
# A reason must fit a button in the sidebar, after a range of frames: about 28 letters with its part.
_WORDS = {
    NOBODY: ("Nobody in view", "The pose is held. Trim the take to leave this out, or Split the video."),
    TANGLED: ("Too close to somebody", "The pose is held. Film the two apart, or from where a gap shows between them."),
    LOST: ("Body not made out", "The pose is held. Trim the take to leave this out, or film it again more clearly."),
    CUT: ("Cut to another shot", "Trim the take to one shot, or Split the video."),
    HIDDEN: ("{part} out of sight", "Drag its joints to where they should be on the footage, or add a view."),
    GUESSED: ("{part} guessed, not seen", "Film down to the floor, or add a view that shows the feet."),
    "jumps": ("{part} jerk{s}", "Bridge the limb, or use Swap Sides if left and right change places."),
    "mismatch": ("{part} may be misplaced", "Drag the joint to where it is on the footage."),
    "unsure pose": (
        "{part} may be posed wrong",
        "Compare it with the footage, then drag the joint or Bridge the limb.",
    ),
    "unsure depth": ("{part}: depth is a guess", "Look from the side, then use In Front or Behind, or add a view."),
}
_PAST_CORRECTING = "Trim the take to leave this out, or film it again with that part in view."  # head, hands and face
_LIMB_WORDS = {in_words(limb) for limb in LIMBS}


def row_words(kind: str, part: str = "") -> tuple[str, str]:
    """The reason and the advice. `part` is in words, as "left arm". A kind that has no words stands for itself."""
    if kind not in _WORDS:
        return f"{part}: {kind}".removeprefix(": ").capitalize(), ""
    reason, advice = _WORDS[kind]
    reason = reason.format(part=part.capitalize(), s="" if part.endswith("s") else "s")
    return reason, _PAST_CORRECTING if kind == HIDDEN and part not in _LIMB_WORDS else advice


def plain_words(old_reason: str) -> tuple[str, str]:
    """The same for a row as older .blend files hold it: "left arm: jumps", "head hidden", "nobody in view"."""
    part, _, kind = old_reason.rpartition(" " if old_reason.endswith(f" {HIDDEN}") else ": ")
    return row_words(kind, part)
