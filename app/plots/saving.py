"""Charts as files."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from shopwright.output import replacing, require_suffix

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")


def saved(figure: "Figure", path: str | PathLike[str] | None) -> "Figure":
    """The figure, after it has been written to `path` if there is one."""
    from shopwright.plots.fonts import noting_missing_fonts

    if path is not None:
        require_suffix(Path(path), SUFFIXES)
        with replacing(Path(path)) as scratch, noting_missing_fonts(figure):
            figure.savefig(scratch, dpi=130)
    return figure
