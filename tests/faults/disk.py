"""A small disk of its own, so that filling it harms nothing else."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

SIZE_BYTES = 256 * 2**20


class Disk:
    def __init__(self, folder):
        self.folder = folder

    def fill(self):
        """Take whatever room there is. Call it again to take what has been freed since."""
        usage = shutil.disk_usage(self.folder)
        assert self.folder.is_mount() and usage.total <= SIZE_BYTES, "This is not the test's own disk."
        with (self.folder / "filler").open("ab") as filler, suppress(OSError):
            os.posix_fallocate(filler.fileno(), filler.tell(), usage.free)

    def make_room(self):
        (self.folder / "filler").unlink()


@contextmanager
def small_disk():
    """Where mounting is not permitted it is a plain folder, which refuses to be filled."""
    with tempfile.TemporaryDirectory(prefix="wecare-disk-") as name:
        mount = ["mount", "-t", "tmpfs", "-o", f"size={SIZE_BYTES},mode=700", "wecare-test", name]
        is_mounted = shutil.which("mount") and subprocess.run(mount, capture_output=True).returncode == 0
        try:
            yield Disk(Path(name))
        finally:
            if is_mounted:
                subprocess.run(["umount", "--lazy", name], check=True)


@cache
def can_mount():
    with small_disk() as disk:
        return disk.folder.is_mount()
