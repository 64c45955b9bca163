"""The tags and identifiers that are read, as they are stored."""

from uuid import UUID

SIGNATURE = UUID("4a111440-e49f-11cf-9900-505144494600").bytes_le


def _guid(head: str) -> bytes:
    return UUID(f"{head}-11cf-9d89-0080c72e70a3").bytes_le


class Tag:
    DATA_SOURCE = _guid("89738619-f1c3")
    OBSERVATION = _guid("8973861a-f1c3")
    COMPRESSION_STYLE = _guid("8973861b-f1c3")
    COMPRESSION_ALGORITHM = _guid("8973861c-f1c3")
    SHARED_CHANNEL = _guid("8973861f-f1c3")
    SHARED_SERIES = _guid("89738620-f1c3")
    SOURCE_NAME = _guid("b48d8587-f5f5")
    MONITOR_SETTINGS = _guid("b48d858c-f5f5")
    CHANNEL_DEFINITIONS = _guid("b48d858d-f5f5")
    DEFINITION_INDEX = _guid("b48d858f-f5f5")
    CHANNEL_NAME = _guid("b48d8590-f5f5")
    PHASE = _guid("b48d8591-f5f5")
    QUANTITY_TYPE = _guid("b48d8592-f5f5")
    SERIES_DEFINITIONS = _guid("b48d8598-f5f5")
    UNITS = _guid("b48d859b-f5f5")
    VALUE_TYPE = _guid("b48d859c-f5f5")
    STORAGE = _guid("b48d85a1-f5f5")
    OBSERVATION_NAME = _guid("3d786f8a-f76e")
    START = _guid("3d786f8c-f76e")
    TRIGGER = _guid("3d786f8e-f76e")
    CHANNELS = _guid("3d786f91-f76e")
    SERIES = _guid("3d786f93-f76e")
    SCALE = _guid("3d786f96-f76e")
    OFFSET = _guid("3d786f97-f76e")
    VALUES = _guid("3d786f99-f76e")
    CHARACTERISTIC = _guid("3d786f9e-f76e")
    MEASURED = _guid("c690e872-f755")
    NOMINAL_FREQUENCY = UUID("0fa118c3-cb4a-11d2-b30b-fe25cb9a1760").bytes_le


TIME = _guid("c690e862-f755")
RMS = UUID("a6b31ae5-b451-11d1-ae17-0060083a2628").bytes_le
KINDS = {_guid("67f6af80-f753"): "waveform", _guid("67f6af81-f753"): "RMS", _guid("67f6af82-f753"): "trend"}
VALUE_TYPES = {
    _guid("67f6af97-f753"): "",
    _guid("67f6af98-f753"): "min",
    _guid("67f6af99-f753"): "max",
    _guid("67f6af9a-f753"): "avg",
}
PHASES = {1: "A", 2: "B", 3: "C", 4: "N", 5: "AB", 6: "BC", 7: "CA", 8: "N"}
UNITS = {6: "V", 7: "A", 15: "Hz", 19: "%", 20: "pu"}
