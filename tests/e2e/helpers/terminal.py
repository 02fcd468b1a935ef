"""A program on a pseudo-terminal, typed at and read as a person would."""

import os
import pty
import re
import select
import subprocess
import termios
import time

from harness.process import PATIENCE_SECONDS

CTRL_C, CTRL_D, UP = "\x03", "\x04", "\x1b[A"
LOCAL_MODES = 3  # Their place among a terminal's attributes.


class Terminal:
    def __init__(self, command, **environment):
        self._screen, device = pty.openpty()
        termios.tcsetwinsize(device, (50, 200))
        # Tests that run as a background job would hand down an ignored SIGINT.
        self.process = subprocess.Popen(
            ["env", "--default-signal", "setsid", "--ctty", *command],
            stdin=device, stdout=device, stderr=device,
            env={**os.environ, "TERM": "xterm", **environment})
        os.close(device)
        self._unread = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._screen)

    def type(self, keys):
        # A line editor shows its prompt just before it takes the terminal over. Until then the
        # terminal itself would act on Ctrl-D.
        deadline = time.monotonic() + PATIENCE_SECONDS
        while CTRL_D in keys and termios.tcgetattr(self._screen)[LOCAL_MODES] & termios.ICANON:
            assert time.monotonic() < deadline, "no line editor took the terminal over"
            os.sched_yield()
        os.write(self._screen, keys.encode())

    def read_through(self, pattern):
        """Returns what the program writes from here to the end of the first match."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (match := re.search(pattern.encode(), self._unread)):
            ready, _, _ = select.select([self._screen], [], [], max(deadline - time.monotonic(), 0))
            assert ready, f"no {pattern!r} in {self._unread!r}"
            try:
                self._unread += os.read(self._screen, 1 << 16)
            except OSError:
                raise AssertionError(f"ended with no {pattern!r} in {self._unread!r}") from None
        seen, self._unread = self._unread[:match.end()], self._unread[match.end():]
        return seen.decode()

    def exit_status(self):
        return self.process.wait(PATIENCE_SECONDS)
