"""The bar that `progress=True` shows, on standard error or in a notebook's cell."""

import sys
import time
from typing import Any

# Work that ends sooner shows nothing, and the bar is drawn no more often. Both are seconds.
_DELAY, _PAUSE = 0.5, 0.1
_WIDTH = 30


class Bar:
    """The native search calls `show` while it waits, and `close` at the end."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._next = self._start + _DELAY
        self._is_drawn = False
        self._handle: Any = None
        # The passes that were seen, since most of those on samples are over at once.
        self._passes: set[int] = set()

    def show(self, passes: int, share: float) -> None:
        if time.monotonic() >= self._next:
            self._passes.add(passes)
            # Only the default algorithm knows its share.
            self._draw(
                min(share, 0.99) if passes else None,
                f"pass {len(self._passes)}" if passes else "searching",
            )

    def close(self, is_done: bool) -> None:
        if self._is_drawn:
            self._draw(1.0 if is_done else None, "done" if is_done else "stopped", "\n")
        self._is_drawn = False

    def _draw(self, share: float | None, words: str, end: str = "") -> None:
        now = time.monotonic()
        self._next, self._is_drawn = now + _PAUSE, True
        text = (
            f"{'    ' if share is None else f'{share:4.0%}'} {now - self._start:4.0f} s  {words:10}"
        )
        line = f"closepairs [{'#' * int(_WIDTH * (share or 0)):{_WIDTH}}] {text}"
        if not _is_notebook():
            print(f"\r{line}", end=end, file=sys.stderr, flush=True)
            return
        value = "" if share is None else f' value="{share:.3f}"'
        bundle = {"text/html": f"<progress{value}></progress> {text}", "text/plain": line}
        if self._handle is None:
            self._handle = sys.modules["IPython"].display.display(bundle, raw=True, display_id=True)
        else:
            self._handle.update(bundle, raw=True)


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and getattr(ipython.get_ipython(), "kernel", None) is not None
