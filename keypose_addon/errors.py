"""What goes wrong in a way the user can mend."""

from collections.abc import Iterable


class KeyposeError(Exception):
    """Bad input or a missing part. The message is one line: the subject, the cause, the remedy."""

    def __init__(self, subject: object, cause: str, remedy: str) -> None:
        super().__init__(str(subject), cause, remedy)

    def __str__(self) -> str:
        subject, cause, remedy = self.args
        return " ".join(f"{subject}: {cause.rstrip('.')}. {remedy.rstrip('.')}.".splitlines())


def suggest(name: str, valid: Iterable[str]) -> str:
    """A remedy for a misspelt name: the nearest valid one, or else the choices."""
    from difflib import get_close_matches  # not at the top, so that the add-on enables quickly

    by_folded = {choice.casefold(): choice for choice in valid}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"Use '{by_folded[nearest[0]]}' if that is what you meant"
    choices = list(by_folded.values())
    return "Use one of: " + ", ".join(choices[:20]) + (" and more" if len(choices) > 20 else "")
