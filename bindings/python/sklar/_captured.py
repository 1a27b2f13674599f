"""Tables that a command can only write to a file, and which Python gets as DataFrames."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from . import _frames
from ._call import Reply
from ._folder import Folder


def with_table(
    call: Callable[[dict[str, Any]], Reply], values: dict[str, Any], keyword: str
) -> tuple[Reply, pd.DataFrame | None]:
    """Makes the call. Where `keyword` is True in place of a path, it also gives that file's table."""
    wanted = values.pop(keyword, False)
    if wanted is not True:
        return call(values | {keyword: wanted} if wanted else values), None
    scratch = Folder.temporary()
    path = scratch.path / f"{keyword}.csv"
    reply = call(values | {keyword: str(path)})
    reply.notes = [note for note in reply.notes if str(path) not in note]
    return reply, _frames.read_csv(path)
