"""Ask a server for a file, and tell a server that is busy from one that cannot be reached."""

from __future__ import annotations

import random
import re
import sys
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from urllib.parse import urlsplit

import requests

from robustlib.errors import RobustlibError

_ANSWER_SECONDS = 4.0  # how long a server has to answer before the machine counts as offline
_STALL_SECONDS = 30.0  # how long a server that has answered may stand still
_PATIENCE_SECONDS = 300.0  # how long to wait in all for one file
_BUSY_PAUSES = (2, 4, 8, 16, 32)  # seconds between tries, if a busy server does not say
_FAULT_PAUSES = (0.5, 1)  # and after a fault of the server's own, which may be a passing one


class Unreachable(Exception):
    """There is no connection, or the server refuses with `status`."""

    def __init__(self, reason: str, status: int | None = None) -> None:
        super().__init__(reason)
        self.status = status


def get(url: str) -> requests.Response:
    """A successful response whose body is yet to be read. Redirects are followed.

    Raises
    ------
    Unreachable
    RobustlibError
        If the server stays busy. The file is then still to be had, so no stand-in should take its place.
    """
    tries, waited = 0, 0.0
    while not (response := _ask(url)).ok:
        response.close()
        status, asked = response.status_code, _retry_after(response)
        busy = status == 429 or (status in (403, 503) and asked is not None)  # GitHub also limits with 403
        pauses = _BUSY_PAUSES if busy else _FAULT_PAUSES if status >= 500 else ()
        answer = f"{urlsplit(response.url).hostname} answers with status {status}"
        if tries >= len(pauses) or waited + (asked or 0) > _PATIENCE_SECONDS:
            if not busy:
                raise Unreachable(answer, status)
            when = f"in {asked:.0f} s" if asked else "later"
            raise RobustlibError(
                f"{url} cannot be downloaded for now ({answer}: too busy): try again {when}, "
                "or point ROBUSTLIB_DATA at a copy of the data"
            )
        # A little longer than asked, at random, so that a whole class does not come back at one moment.
        pause = (pauses[tries] if asked is None else asked) * random.SystemRandom().uniform(1, 1.25)
        print(f"{answer}: trying again in {pause:.0f} s", file=sys.stderr, flush=True)
        time.sleep(pause)
        tries, waited = tries + 1, waited + pause
    return response


def _ask(url: str) -> requests.Response:
    outcome: list[requests.Response | None] = []
    heard = threading.Event()

    def ask() -> None:
        hooks = {"response": lambda *args, **kwargs: heard.set()}  # a redirect counts as an answer
        try:
            timeout = (_ANSWER_SECONDS, _STALL_SECONDS)
            outcome.append(requests.get(url, stream=True, timeout=timeout, hooks=hooks))
        except (OSError, ValueError):  # requests' own errors are among these
            outcome.append(None)
        heard.set()

    # A thread, because no timeout of requests covers the look-up of a host's name.
    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    if heard.wait(_ANSWER_SECONDS):
        thread.join(_STALL_SECONDS)
    if not outcome or outcome[0] is None:
        raise Unreachable("no connection" if outcome else "the server does not answer")
    return outcome[0]


def _retry_after(response: requests.Response) -> float | None:
    """The seconds that a server asks us to wait, given as a number or as a date (RFC 9110, 10.2.3)."""
    text = response.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        return float(text)
    if until := _date(text):
        now = _date(response.headers.get("Date", "")) or datetime.now(UTC)  # our clock may be wrong
        return max((until - now).total_seconds(), 0.0)
    return None


def _date(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        date = parsedate_to_datetime(text)
        return date if date.tzinfo else date.replace(tzinfo=UTC)
    return None
