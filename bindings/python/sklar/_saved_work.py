"""Results that stand for a folder, and the `run` argument that takes them or a path."""

import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self, TypeAlias

from . import _arguments, _values
from ._call import Reply
from ._errors import InputError
from ._folder import Folder
from ._result import Result


class SavedWork(Result):
    """A result whose work is saved, so that the command line and R can open it too."""

    def __init__(self, reply: Reply, folders: Sequence[Folder], values: Mapping[str, Any]) -> None:
        super().__init__(reply)
        self._folders = list(folders)
        self._is_reweighted = "priors" in values
        self._ranking = {key: values[key] for key in ("estimator", "model_prior") if key in values}

    def _only_folder(self) -> Folder:
        if not self._folders:
            raise InputError("these forecasts were only scored, and no work is saved. Give their file")
        if len(self._folders) > 1:
            raise InputError("this summary joins several runs. Take one of them, with `sklar.load()`")
        return self._folders[0]

    @property
    def folder(self) -> Path:
        """Where the work is. Without `run=` that is a temporary folder, which lasts as long as this result."""
        return self._only_folder().path

    def save(self, folder: _values.PathLike) -> Self:
        """Copies the work into a new folder, which is this result's from then on."""
        source, target = self.folder, Path(_arguments.one("folder", folder, _values.path))
        if target.exists() and not (target.is_dir() and not any(target.iterdir())):
            raise InputError(f"{target} exists already. Give a new or an empty folder")
        if target.resolve().is_relative_to(source.resolve()):
            raise InputError(f"{target} lies inside the run. Give a folder outside it")
        shutil.copytree(source, target, dirs_exist_ok=True)
        self._folders = [Folder(target)]
        return self


Run: TypeAlias = "_values.PathLike | SavedWork"


def folder_of(run: object) -> Folder:
    if isinstance(run, SavedWork):
        return run._only_folder()
    if isinstance(run, str | os.PathLike):
        return Folder(_arguments.one("run", run, _values.path))
    raise InputError(
        f"`run` is of type {type(run).__name__}. Give a folder, or the result of a comparison or a backtest"
    )


def ranking_of(run: object) -> dict[str, Any]:
    """What follows from a result must weigh its models as the result did."""
    if not isinstance(run, SavedWork):
        return {}
    if run._is_reweighted:
        raise InputError(
            "this summary was ranked under `priors=`, but its draws are still those of the run's own priors. "
            "Use the run itself, or sample under these priors with `sklar.compare(study=...)`"
        )
    return run._ranking
