"""`--plot`: the figure of one record, or the magnitude-duration plot of a batch, as a file."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from gridsig.batch.job import Job
from gridsig.core.entry import AnalysisEntry, Entry
from gridsig.core.errors import UsageError
from gridsig.core.messages import _
from gridsig.inputs.discovery import read_target, single_target
from gridsig.outputs.figures import figure_file
from gridsig.outputs.files import replacing
from gridsig.outputs.formats import picture_format
from gridsig.reports.plots.figures import archive_figure
from gridsig.reports.plots.tolerance import Points
from gridsig.reports.wording import Wording


class Plot:
    def __init__(self, path: Path, job: Job, language: str) -> None:
        self.path, self.job, self.language, self.format = path, job, language, picture_format(path)
        if not path.parent.is_dir():
            raise UsageError(
                "bad-output",
                _("{path} cannot be written: there is no folder {folder}", path=str(path), folder=str(path.parent)),
            )
        self.points, self.count = Points(), 0
        self.entry: AnalysisEntry | None = None

    def watch(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            self.count += 1
            self.entry = entry if entry["status"] == "ok" else self.entry
            self.points.add(entry["events"])
            yield entry

    def write(self) -> None:
        if self.entry is None:
            return
        if self.count == 1:
            record = read_target(single_target(self.entry["file"], self.job.settings), self.job.settings)[0]
            picture = figure_file(record, self.entry, self.job.settings, self.language, self.format)
        else:
            picture = archive_figure(self.points, Wording(self.language), self.format)
        with replacing(self.path) as file:
            file.write(picture)
