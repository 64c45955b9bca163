"""The resume file: each record's result, kept under a fingerprint of its files and of the job.

The fingerprint holds the version, so an earlier release's results are made again and need no upgrade.
"""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridsig.batch.job import Job
from gridsig.core import plugins
from gridsig.core.document import succeeded
from gridsig.core.entry import Entry
from gridsig.core.errors import GridsigError, UsageError
from gridsig.core.messages import _
from gridsig.core.version import VERSION
from gridsig.inputs.discovery import Target
from gridsig.readers.parts import files_of

FORMAT_VERSION = 1
_APPLICATION_ID = 0x67736967  # "gsig"


class Journal:
    def __init__(self, path: Path, job: Job, *, for_good: bool = True) -> None:
        self.path = path
        self.is_new = not path.exists()
        self._job = repr((VERSION, plugins.versions(), job))
        with self._translated():
            self._database = sqlite3.connect(path, isolation_level=None, timeout=1)
            try:
                self._prepare()
                self.is_passing = self._marked_passing(for_good)
            except BaseException:
                self._database.close()
                raise

    def _prepare(self) -> None:
        run = self._database.execute
        # An exclusive lock keeps out a second run, and lets the log work on a network drive.
        run("PRAGMA locking_mode = EXCLUSIVE")
        (owner,), (version,) = run("PRAGMA application_id").fetchone(), run("PRAGMA user_version").fetchone()
        if run("SELECT 1 FROM sqlite_master").fetchall() and (owner != _APPLICATION_ID or version > FORMAT_VERSION):
            message = _("{path} is not a resume file that this gridsig can use", path=str(self.path))
            raise UsageError("bad-resume-file", message)
        run("PRAGMA journal_mode = WAL")
        run("PRAGMA synchronous = NORMAL")
        run(f"PRAGMA application_id = {_APPLICATION_ID}")
        run(f"PRAGMA user_version = {FORMAT_VERSION}")
        run("CREATE TABLE IF NOT EXISTS results (name BLOB PRIMARY KEY, fingerprint TEXT, entries BLOB)")

    def _marked_passing(self, for_good: bool) -> bool:
        """Whether the file was only ever kept to finish a run. An empty table says so."""
        if for_good or self.is_new:
            self._database.execute("DROP TABLE IF EXISTS passing" if for_good else "CREATE TABLE passing (unused)")
        return bool(self._database.execute("SELECT 1 FROM sqlite_master WHERE name = 'passing'").fetchone())

    def fingerprint(self, target: Target) -> str:
        """Sizes and times of change, as build tools use: reading every file would cost much of what is saved."""
        source = target.source
        files = [source]
        with suppress(GridsigError):
            files += files_of(source) if source.member is None else []
        states = []
        for file in files:
            with suppress(OSError):
                status = file.path.stat()
                states.append((file.path.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        return hashlib.sha256(ascii((self._job, source.within, source.member, states)).encode()).hexdigest()[:32]

    def stored(self, target: Target, fingerprint: str) -> list[Entry] | None:
        with self._translated():
            query = "SELECT entries FROM results WHERE name = ? AND fingerprint = ?"
            row = self._database.execute(query, (_key(target), fingerprint)).fetchone()
        try:
            entries: list[Entry] | None = row and json.loads(zlib.decompress(row[0]))
        except (zlib.error, ValueError):
            return None
        return entries

    def store(self, target: Target, fingerprint: str, entries: list[Entry]) -> None:
        """Failures are not kept: a dead worker or a locked file deserves another try."""
        if all(map(succeeded, entries)):
            # msgspec would refuse the lone surrogates of an undecodable file name.
            packed = zlib.compress(json.dumps(entries, separators=(",", ":")).encode(), 1)
            with self._translated():
                self._database.execute("REPLACE INTO results VALUES (?, ?, ?)", (_key(target), fingerprint, packed))

    def close(self) -> None:
        with suppress(sqlite3.Error):
            self._database.close()

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            cause = (
                _("another run is using it")
                if "locked" in str(error)
                else _("{error}; make room and use --resume", error=str(error))
            )
            raise GridsigError(
                "write-failed", _("{path} cannot be written: {cause}", path=str(self.path), cause=cause)
            ) from None
        except sqlite3.DatabaseError as error:
            raise UsageError(
                "bad-resume-file",
                _("{path} is damaged ({error}); delete it to start again", path=str(self.path), error=str(error)),
            ) from None


def _key(target: Target) -> bytes:
    return os.fsencode(target.file if target.case is None else f"{target.file}#{target.case}")
