"""The version of the program and of the JSON document that it writes."""

VERSION = "0.3.0"
SCHEMA_VERSION = 1
