"""A solution with its figures."""

import json
from typing import TYPE_CHECKING, Any

from ._arrays import Block, Doubles, Masked
from ._errors import Error
from ._fetch import gathered_box, in_domain
from ._inputs import Path, collecting, file_name
from ._session import Session

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """What `run` and `Solver.result` return. Reading an attribute involves no other rank.

    A result keeps its solver for `save` and `gradient`. Closing it, or pickling it, leaves all the rest.
    """

    summary: dict[str, Any]
    """The figures that the command's --summary writes, on every rank."""
    u: Masked | None
    """The solution in z y x order, masked outside the domain. It is None except on rank 0."""
    local: Block
    """This rank's share of `u`, as `local.values`, and its place in the whole, as `local.box`."""
    axes: tuple[str, ...]
    """The axes' names, such as ("x", "y", "z")."""
    coordinates: tuple[Doubles, ...]
    """The positions of the nodes along each of `axes`."""

    def __init__(self, session: Session, gather: bool) -> None:
        with session.call() as (team, job):
            with collecting(team) as inputs:
                inputs.share("gather", bool(gather))
            self.summary = json.loads(team.core.from_first(job.summary()))
            box = session.local_box()
            (share,) = in_domain(team, job, ["solution"], box)
            whole = [share] if gather else []
            if gather and team.size > 1:
                whole = in_domain(team, job, ["solution"], gathered_box(team, session.shape))
        self.u = whole[0] if whole else None
        self.local = Block(share, box)
        self.axes = session.axes
        self.coordinates = tuple(positions.copy() for positions in session.coordinates)
        self._session: Session | None = session
        self._changes = session.changes
        self._gathered = gather

    def _unchanged_session(self) -> Session:
        if self._session is None:
            raise Error("this result has no solver any more, since it was closed or pickled")
        if self._session.changes != self._changes:
            raise Error("the solver has changed since this result was taken; call its result() again")
        return self._session

    def gradient(self) -> tuple[Masked, ...] | None:
        """Collective: the derivative of u along each of `axes`, as arrays like `u`. None except on rank 0."""
        session = self._unchanged_session()
        names = [f"gradient_{axis}" for axis in "xyz"[: len(self.axes)]]
        with session.call() as (team, job):
            return tuple(in_domain(team, job, names, gathered_box(team, session.shape))) or None

    def save(self, path: Path) -> None:
        """Collective: writes the command's result file, with the deck's `output.fields` and `precision`."""
        with self._unchanged_session().call() as (team, job):
            with collecting(team) as inputs:
                name = file_name("path", path)
                inputs.share("path", repr(name))
            job.save(name)

    def plot(self) -> "Figure | None":
        """Draws u, in 3D on three slices, and the residual history. Ranks other than 0 get None."""
        if not self._gathered:
            raise Error("a plot needs the whole solution, which gather=False leaves out")
        if self.u is None:
            return None
        from ._plot import draw  # matplotlib takes long to import

        return draw(self.u, self.axes, self.coordinates, self.summary)

    def close(self) -> None:
        """Lets go of the solver, whose memory is freed unless a Solver still holds it."""
        self._session = None

    def __enter__(self) -> "Result":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_session": None}

    def __repr__(self) -> str:
        summary = self.summary
        cells = " x ".join(map(str, summary["cells"]))
        return (
            f"<ghostmg.Result on {cells} cells: {summary['status']} after {summary['iterations']} iterations>"
        )
