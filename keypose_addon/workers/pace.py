"""How far work has come, and how long the rest will take."""

_SETTLE_S = 1.0  # a stage's pace is not worth quoting before it has moved for this long


class Pace:
    def __init__(self) -> None:
        self.stage, self.share = "Starting", 0.0
        self.seconds_left: float | None = None
        self._since: tuple[float, float] | None = None  # a time, and the share then

    def note(self, stage: str, share: float, now: float) -> None:
        if stage != self.stage or share < self.share:
            self._since = self.seconds_left = None
        self.stage, self.share = stage, share
        # Timed from the first step, since starting the tracker says nothing of its pace.
        if self._since is None and share > 0:
            self._since = (now, share)
        elif self._since and now - self._since[0] > _SETTLE_S and share > self._since[1]:
            self.seconds_left = (now - self._since[0]) * (1 - share) / (share - self._since[1])

    @property
    def status(self) -> str:
        """Such as "Tracking 40%, 1:05 left"."""
        text = f"{self.stage} {self.share:.0%}" if self.share else self.stage
        if (left := self.seconds_left) is None:
            return text
        minutes, seconds = divmod(int(left) + 1, 60)
        return f"{text}, {minutes}:{seconds:02} left" if minutes else f"{text}, {seconds} s left"
