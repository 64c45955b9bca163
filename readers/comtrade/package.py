"""Records from the `comtrade` package: as a reader on request, and as objects handed to `gridsig.analyze`."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from gridsig.core.errors import ReadError
from gridsig.core.messages import _, about
from gridsig.core.record import AnalogChannel, Record
from gridsig.core.settings.sections import ReadSettings
from gridsig.readers.comtrade.values import status_channel
from gridsig.readers.source import Source
from gridsig.readers.timeline import cut_short, find_stretches


class PackageReader:
    description = "COMTRADE through the comtrade package; used only with --reader comtrade"

    def claims(self, source: Source, head: bytes) -> bool:
        return False

    def read(self, source: Source, settings: ReadSettings) -> list[Record]:
        import comtrade

        if source.member is not None:
            raise source.refusal(
                "unsupported", _("the comtrade package cannot read inside a zip; use the default reader")
            )
        data = source.companion(".dat") if source.suffix != ".cff" else None
        paths = [str(source.path), *([str(data.path)] if data else [])]
        options = {"encoding": settings.encoding} if settings.encoding else {}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                loaded = comtrade.load(*paths, use_numpy_arrays=True, use_double_precision=True, **options)
        except Exception as error:
            cause = _("the comtrade package failed ({error}); try the default reader", error=repr(error))
            raise source.refusal("bad-data", cause) from None
        return [from_package(loaded)]


def is_package_object(value: object) -> bool:
    return any(kind.__name__ == "Comtrade" and kind.__module__.startswith("comtrade") for kind in type(value).__mro__)


def from_package(loaded: Any) -> Record:
    file = str(getattr(loaded.cfg, "file_path", "") or getattr(loaded, "file_path", "") or "comtrade object")
    time_s = np.asarray(loaded.time, dtype=np.float64)
    # The package pads a short file with zeros, which would look like an interruption.
    rows = int(np.flatnonzero(time_s)[-1]) + 1 if time_s.any() else 0
    if not rows:
        raise ReadError("no-samples", about(Path(file).name, _("the comtrade package found no samples")))
    notices = (cut_short(Path(file).name, rows, len(time_s)),) if rows < len(time_s) else ()
    rates = loaded.cfg.sample_rates
    if all(rate > 0 for rate, _ in rates):
        # Its own times are single precision by default, and wrong after a change of rate.
        counts = np.maximum(np.diff([0, *(last for _, last in rates)]), 0)
        steps = np.repeat([1 / rate for rate, _ in rates], counts)[: rows - 1]
        time_s = np.concatenate([[0], np.cumsum(steps)])
    time_s = time_s[:rows] - time_s[0]
    rows = len(time_s)
    analog = tuple(_channel(line, x[:rows]) for line, x in zip(loaded.cfg.analog_channels, loaded.analog, strict=True))
    status = zip(loaded.status_channel_ids, loaded.status, strict=True)
    trigger_s = float(loaded.trigger_time)
    return Record(
        file=file,
        format="comtrade",
        time_s=time_s,
        analog=analog,
        status=tuple(status_channel(name, np.asarray(states[:rows])) for name, states in status),
        station=loaded.station_name,
        device=str(loaded.rec_dev_id),
        start=loaded.start_timestamp if loaded.start_timestamp.year > 1 else None,
        trigger_s=trigger_s if 0 <= trigger_s <= time_s[-1] else None,
        declared_hz=loaded.frequency or None,
        stretches=find_stretches(time_s, 0 if rates[0][0] else max(1e-6, 2e-7 * time_s[-1])),
        notices=notices,
        details={"revision": str(loaded.rev_year), "data_type": loaded.ft.upper()},
    )


def _channel(line: Any, values: Any) -> AnalogChannel:
    in_secondary = str(line.pors).strip().upper() == "S"
    ratio = line.primary / line.secondary if in_secondary and line.primary and line.secondary else 1.0
    labels = (line.ph.strip(), line.ccbm.strip())
    samples = np.array(values, dtype=np.float64)
    secondary = in_secondary and ratio == 1
    return AnalogChannel(line.name.strip(), line.uu.strip(), samples, *labels, ratio, secondary, line.skew / 1e6)
