"""The whole figure of a record."""

from collections.abc import Sequence

from msgspec import Struct

from gridsig.reports.figure.channels import channel_panels
from gridsig.reports.figure.framing import Framing, framing
from gridsig.reports.figure.marks import marks
from gridsig.reports.figure.measures import frequency_and_power, rms_and_wavelet
from gridsig.reports.figure.model import Mark, Panel
from gridsig.reports.figure.scene import Scene
from gridsig.reports.figure.status import StatusRow, status_rows


class Chart(Struct, frozen=True, eq=False):
    scene: Scene
    panels: Sequence[Panel]
    marks: Sequence[Mark]
    framing: Framing
    status: Sequence[StatusRow]


def chart_of(scene: Scene, *, with_rms: bool = False) -> Chart:
    """A page does without the RMS and wavelet panels: it works out any channel's RMS itself."""
    recorded = channel_panels(scene)
    frames = framing(scene, next((panel.curves[0] for panel in recorded if panel.prominence == "leading"), None))
    panels = [*recorded, *(rms_and_wavelet(scene) if with_rms else ()), *frequency_and_power(scene)]
    return Chart(scene, panels, marks(scene), frames, status_rows(scene.record, frames.status_from_s))
