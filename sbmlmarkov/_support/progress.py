"""Showing that long work is going on. Short work shows nothing."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from .display import for_people

_QUIET_SECONDS = 0.7
_SECONDS_BETWEEN_LINES = 10.0


@dataclass
class Task:
    title: str
    share: float | None = None  # of the work that is done, if that is known
    started: float = field(default_factory=time.monotonic)

    def update(self, share: float) -> None:
        self.share = share


class _Display:
    """Draws the open tasks from a thread of its own: as bars on a terminal, else as lines."""

    def __init__(self) -> None:
        self.tasks: list[Task] = []
        self.mode = "auto"
        self._finished = threading.Event()
        self._thread: threading.Thread | None = None

    def open(self) -> None:
        is_terminal = sys.stderr is not None and sys.stderr.isatty()
        is_read = is_terminal or "ipykernel" in sys.modules or self.mode == "always"
        if self.mode == "off" or not is_read:
            return
        self._finished.clear()
        draw = self._draw_bars if is_terminal else self._print_lines
        self._thread = threading.Thread(target=draw, daemon=True)
        self._thread.start()

    def close(self) -> None:
        if self._thread:
            self._finished.set()
            self._thread.join()
            self._thread = None

    def _draw_bars(self) -> None:
        if self._finished.wait(_QUIET_SECONDS):
            return
        from rich import console, progress

        columns = (
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
        )
        stderr, shown = console.Console(stderr=True), dict[int, Any]()
        with progress.Progress(
            *columns, console=stderr, transient=True, redirect_stdout=False
        ) as bars:
            while not self._finished.wait(0.1):
                tasks = {id(task): task for task in self._long_tasks(_QUIET_SECONDS)}
                for key in shown.keys() - tasks.keys():
                    bars.remove_task(shown.pop(key))
                for key, task in tasks.items():
                    if key not in shown:
                        shown[key] = bars.add_task(task.title, total=None)
                    total = None if task.share is None else 1.0
                    bars.update(shown[key], description=task.title, total=total)
                    bars.update(shown[key], completed=task.share)

    def _print_lines(self) -> None:
        pause = 3.0
        while not self._finished.wait(pause):
            shown = [
                task.title + ("" if task.share is None else f" {task.share:.0%}")
                for task in self._long_tasks(0.0)
            ]
            print(": ".join(shown), "...", file=sys.stderr, flush=True)
            pause = _SECONDS_BETWEEN_LINES

    def _long_tasks(self, seconds: float) -> list[Task]:
        return [task for task in list(self.tasks) if time.monotonic() - task.started > seconds]


_display = _Display()


def show_progress(mode: str) -> None:
    """Set where progress is shown: "auto" (terminals and notebooks), "always" or "off"."""
    _display.mode = mode


@contextmanager
def task(title: str) -> Iterator[Task]:
    """Show the block as work in progress, if it takes long and runs on the main thread."""
    current = Task(for_people(title))
    if threading.current_thread() is not threading.main_thread():
        yield current
        return
    _display.tasks.append(current)
    try:
        if len(_display.tasks) == 1:
            _display.open()
        yield current
    finally:
        if len(_display.tasks) == 1:
            _display.close()
        _display.tasks.pop()
