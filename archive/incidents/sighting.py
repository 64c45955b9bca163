"""The names that fixtures/validation/incidents.py still imports."""

from gridsig.archive.incidents.digest import RecordDigest, digest_of

Sighting = RecordDigest
sighting = digest_of
