from collections.abc import Callable

#: Told the share of the work that is done, from 0 to 1, and what is being worked on.
Progress = Callable[[float, str], None]


def ignore_progress(share: float, activity: str) -> None:
    """For callers with nobody to tell."""
