"""The types of a record's entry in the JSON report. Every report, incident and summary is made from entries."""

from gridsig.core.entry.events import *  # noqa: F403
from gridsig.core.entry.lookup import *  # noqa: F403
from gridsig.core.entry.record import *  # noqa: F403
from gridsig.core.entry.results import *  # noqa: F403
from gridsig.core.entry.story import *  # noqa: F403
from gridsig.core.entry.whole import *  # noqa: F403
