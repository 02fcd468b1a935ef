"""A small file system for one node, which a test can fill."""

import errno
import os
from contextlib import contextmanager
from pathlib import Path

import pytest
from harness.process import Process, wait_for

MOUNT = 'mount -t tmpfs -o size=256m tmpfs "$0" && mkdir "$0/data" && exec sleep infinity'


class SmallDisk:
    def __init__(self, root):
        self._filler = root / "filler"

    def fill(self, leave=0):
        """Takes all the room that there is, but for `leave` bytes."""
        with self._filler.open("ab", buffering=0) as filler:
            try:
                while True:
                    filler.write(bytes(1 << 20))
            except OSError as error:
                assert error.errno == errno.ENOSPC
            filler.truncate(os.fstat(filler.fileno()).st_size - leave)

    def make_room(self):
        self._filler.unlink()


@contextmanager
def small_disk_for(node):
    """Makes the node's folder a link to a tmpfs.

    The mount has a namespace of its own, so it goes with its holder even if the tests are killed.
    """
    point = node.folder.with_suffix(".disk")
    point.mkdir()
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    command = ["unshare", "--mount", *as_root, "sh", "-c", MOUNT, point]
    holder = Process("the disk's holder", command, point.with_suffix(".holder"))
    root = Path(f"/proc/{holder.pid}/root{point}")
    try:
        wait_for(lambda: holder.exit_status() is not None or os.path.isdir(root / "data"),
                 "the mount")
        if holder.exit_status() is not None:
            pytest.skip(f"this user cannot mount a tmpfs: {holder.log().strip()}")
        node.folder.symlink_to(root / "data")
        yield SmallDisk(root)
    finally:
        holder.kill()
