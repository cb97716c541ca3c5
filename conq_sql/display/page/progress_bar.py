"""A progress bar for notebooks. It is plain HTML, so it needs no ipywidgets."""

import contextvars
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

from conq_sql.progress import Progress, silent

# In seconds. Work that ends sooner shows nothing.
_INTERVAL = 1.0


@contextmanager
def given_or_bar(progress: Progress | None) -> Iterator[Progress]:
    ipython = sys.modules.get("IPython")
    if progress is not None or not hasattr(ipython and ipython.get_ipython(), "kernel"):
        yield progress or silent
        return
    bar = _Bar()
    # One query can take minutes, so a thread draws. The context tells the kernel which cell that is for.
    drawing = threading.Thread(target=contextvars.copy_context().run, args=[bar.draw], daemon=True)
    drawing.start()
    try:
        yield bar.update
    finally:
        bar.finished.set()
        drawing.join()


class _Bar:
    def __init__(self) -> None:
        self.finished = threading.Event()
        self._state = ("Starting", 0, 0)

    def update(self, step: str, done: int, total: int) -> None:
        self._state = (step, done, total)

    def draw(self) -> None:
        handle, began, show = sys.modules["IPython.display"].DisplayHandle(), time.monotonic(), None
        while not self.finished.wait(_INTERVAL):
            step, done, total = self._state
            share = f' value="{done}" max="{total}"' if total else ""
            words = f"{step}, {time.monotonic() - began:.0f} s"
            shown = {"text/html": f"<progress{share}></progress> {escape(words)}", "text/plain": words}
            (show or handle.display)(shown, raw=True)
            show = handle.update
        if show:
            show({"text/html": "", "text/plain": ""}, raw=True)
