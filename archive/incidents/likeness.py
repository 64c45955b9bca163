"""How much two records look like one event, whatever their clocks say. Scores are rough log-likelihood ratios."""

from math import inf

from gridsig.archive.incidents.digest import RecordDigest
from gridsig.archive.incidents.wave_end import same_echoes
from gridsig.core.story import FAULT_CAUSES

_SAME_LEVEL = 0.12
_SAME_LOAD, _SAME_CURRENT = 0.06, 0.05
_LEAST_LOAD_SHARE = 0.005  # Of the fault's power; a smaller load is mostly error.
_DURATION_SCORES = ((0.006, 2.0), (0.035, 1.0), (0.12, -1.0), (inf, -2.0))  # By the difference in seconds.
_SAME_DEAD_TIME_S = 0.04
_SAME_ECHOES = 8.0


def story_score(a: RecordDigest, b: RecordDigest) -> float:
    """From type, duration and reclosure, which many faults share."""
    if a.nominal_hz and b.nominal_hz and a.nominal_hz != b.nominal_hz:
        return -inf
    level = same_level(a, b)
    story = _type_score(a, b, level) + 0.5 * bool(level)
    if a.duration_s is not None and b.duration_s is not None:
        apart_s = abs(a.duration_s - b.duration_s)
        story += next(score for within_s, score in _DURATION_SCORES if apart_s <= within_s)
    if a.reclosed_s and b.reclosed_s and abs(a.reclosed_s - b.reclosed_s) < _SAME_DEAD_TIME_S:
        story += 2
    return story


def identity_score(a: RecordDigest, b: RecordDigest) -> float:
    """From names, load and echoes, which tie the records to one line."""
    score = name_score(a, b)
    if a.wave and b.wave and a.recorder != b.recorder and same_echoes(a.wave, b.wave):
        score += _SAME_ECHOES
    if same_level(a, b) is not False:
        score += 3.0 if opposite_loads(a, b) else 4.0 if same_circuit(a, b) else 0.0
    return score


def same_level(a: RecordDigest, b: RecordDigest) -> bool | None:
    """Whether both are at one voltage level; None if either level is unknown."""
    return abs(a.volts / b.volts - 1) < _SAME_LEVEL if a.volts and b.volts else None


def name_score(a: RecordDigest, b: RecordDigest) -> float:
    """A bay is usually named after the station at its other end, or both bays after the line."""
    own_a, own_b = a.station_words - b.station_words, b.station_words - a.station_words
    if crossed := bool(own_a & b.circuit_words) + bool(own_b & a.circuit_words):
        return 2.5 * crossed
    return 2.0 * bool(a.station != b.station and a.circuit_words & b.circuit_words)


def opposite_loads(a: RecordDigest, b: RecordDigest) -> bool:
    """What went into the circuit at one came out at the other."""
    return _same_load(a, b, -1)


def same_circuit(a: RecordDigest, b: RecordDigest) -> bool:
    """Two devices on one bay measure the same load and the same fault current."""
    if not (a.fault and b.fault and a.fault.current_a and a.fault.direction == b.fault.direction):
        return False
    return abs(b.fault.current_a / a.fault.current_a - 1) < _SAME_CURRENT and _same_load(a, b, 1)


def same_recorder(a: RecordDigest, b: RecordDigest) -> bool:
    """Relays left with their factory names look alike, and then only the load tells two ends apart."""
    return a.recorder == b.recorder and not opposite_loads(a, b)


def _same_load(a: RecordDigest, b: RecordDigest, sign: int) -> bool:
    if not (a.fault and b.fault and a.fault.load_w and b.fault.load_w):
        return False
    if abs(a.fault.load_w) < _LEAST_LOAD_SHARE * a.fault.current_a * (a.volts or 0):
        return False
    return abs(sign * b.fault.load_w / a.fault.load_w - 1) < _SAME_LOAD


def _type_score(a: RecordDigest, b: RecordDigest, level: bool | None) -> float:
    if a.fault_type and b.fault_type:
        if a.fault_type == b.fault_type:
            return 1.5
        if set(a.fault_type) & set(b.fault_type) - {"G"}:
            return -0.5
        # A transformer turns one type into another, and a distant sag points to its phases only roughly.
        return -5.0 if level is not False and a.fault and b.fault else -1.0
    if "unknown" in (a.cause, b.cause) or a.is_wave_record or b.is_wave_record:
        return 0.0
    return 0.5 if a.cause == b.cause or (a.cause in FAULT_CAUSES and b.cause in FAULT_CAUSES) else -1.0
