"""One page in headless Chromium, driven through the DevTools protocol over a pair of pipes."""

import fcntl
import json
import os
import select
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

Message = dict[str, Any]

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
)
PATIENCE_S = 180


class BrowserError(Exception):
    """Chromium is missing, silent or refuses a command."""


class Page:
    def __init__(self, commands: int, replies: int) -> None:
        self.events: list[Message] = []
        self._commands, self._replies = commands, replies
        self._unread = bytearray()
        self._sent = 0
        self._session: Message = {}
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.call("Target.attachToTarget", targetId=target, flatten=True)

    def _receive(self) -> Message:
        while (end := self._unread.find(0)) < 0:
            ready = select.select([self._replies], [], [], PATIENCE_S)[0]
            more = os.read(self._replies, 1 << 20) if ready else b""
            if not more:
                raise BrowserError("Chromium stopped answering")
            self._unread += more
        message: Message = json.loads(self._unread[:end])
        del self._unread[: end + 1]
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **params: Any) -> Message:
        self._sent += 1
        command = {"id": self._sent, "method": method, "params": params, **self._session}
        os.write(self._commands, json.dumps(command).encode() + b"\0")
        while (reply := self._receive()).get("id") != self._sent:
            pass
        if "error" in reply:
            raise BrowserError(f"{method}: {reply['error']}")
        result: Message = reply["result"]
        return result

    def open(self, url: str) -> None:
        """Returns when the page has loaded."""
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        self.events.clear()
        self.call("Page.navigate", url=url)
        while not any(event["method"] == "Page.loadEventFired" for event in self.events):
            self._receive()

    def evaluate(self, script: str) -> Any:
        reply = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        if "exceptionDetails" in reply:
            raise BrowserError(reply["result"].get("description", "a script failed"))
        return reply["result"].get("value")


def high_pipe() -> tuple[int, int]:
    """A pipe whose ends are clear of descriptors 3 and 4, where Chromium wants its own."""
    ends = os.pipe()
    moved = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 10) for end in ends]
    for end in ends:
        os.close(end)
    return moved[0], moved[1]


@contextmanager
def new_page() -> Iterator[Page]:
    found = [path for name in NAMES if (path := shutil.which(name))]
    if not found:
        raise BrowserError("chromium is not on the PATH; on Debian: sudo apt-get install chromium")
    its_input, commands = high_pipe()
    replies, its_output = high_pipe()

    def connect() -> None:
        os.dup2(its_input, 3)
        os.dup2(its_output, 4)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # Chromium refuses to start as root with its sandbox on.
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        process = subprocess.Popen(
            [found[0], *FLAGS, *as_root, f"--user-data-dir={profile}"],
            preexec_fn=connect,
            close_fds=False,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        os.close(its_input)
        os.close(its_output)
        try:
            yield Page(commands, replies)
        finally:
            # It quits when its pipe closes.
            os.close(commands)
            os.close(replies)
            try:
                process.wait(PATIENCE_S)
            finally:
                process.kill()
