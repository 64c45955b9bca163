"""How much room a short report gives an analyzer: by the verdict's event, and by what the user asked for."""

from gridsig.core.entry import AnalysisEntry, main_event

_ALWAYS_RUN = {"pq", "frequency", "fault", "swing"}


def asked_for(entry: AnalysisEntry, analyzer: str) -> bool:
    """It was named with --analyzer, so its figures are wanted even where they do not bear on the verdict."""
    return analyzer in entry["results"] and not entry["results"].keys() >= _ALWAYS_RUN


def sidelined(entry: AnalysisEntry, analyzer: str) -> bool:
    """The verdict is about another analyzer's event, so a short report gives this one little room."""
    main = main_event(entry)
    return main is not None and main["analyzer"] != analyzer and not asked_for(entry, analyzer)
