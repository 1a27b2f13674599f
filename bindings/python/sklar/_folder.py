"""The folder of some saved work: the user's, or a temporary one that lasts as long as its results."""

import io
import os
import shutil
import tempfile
import weakref
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any


def _remove(path: Path, owner: int) -> None:
    # A forked worker inherits its parent's results, but not their folders.
    if os.getpid() == owner:
        shutil.rmtree(path, ignore_errors=True)


class Folder:
    def __init__(self, path: str | Path) -> None:
        # A later change of the working folder must not lose it.
        self.path = Path(path).absolute()
        self._removal: weakref.finalize[..., Folder] | None = None

    @classmethod
    def temporary(cls, prefix: str = "sklar-") -> "Folder":
        folder = cls(tempfile.mkdtemp(prefix=prefix))
        folder._removal = weakref.finalize(folder, _remove, folder.path, os.getpid())
        return folder

    @property
    def is_temporary(self) -> bool:
        return self._removal is not None and self._removal.alive

    @property
    def holds_work(self) -> bool:
        return (self.path / "manifest.json").is_file()

    def keep(self) -> None:
        """Lets a temporary folder outlive its results, and the session."""
        if self._removal is not None:
            self._removal.detach()

    def remove(self) -> None:
        """Ends a temporary folder now."""
        if self._removal is not None:
            self._removal()

    def __reduce__(self) -> tuple[Callable[..., "Folder"], tuple[Any, ...]]:
        """A temporary folder travels with its files, since it will be gone when the pickle is read."""
        if not self.is_temporary:
            return Folder, (self.path,)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for file in self.path.rglob("*"):
                archive.write(file, file.relative_to(self.path))
        return _unpacked, (packed.getvalue(),)


def _unpacked(packed: bytes) -> Folder:
    folder = Folder.temporary()
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        archive.extractall(folder.path)
    return folder
