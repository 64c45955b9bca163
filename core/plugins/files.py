"""Analyzers in a Python file that is not installed."""

import hashlib
import inspect
import re
import sys
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from types import ModuleType

from msgspec import Struct

from gridsig.core.errors import UsageError, described
from gridsig.core.messages import _, about, system_cause


class PluginFile(Struct, frozen=True):
    """It carries its source, so that every worker runs the same code, and a resumed run notices an edit."""

    path: str
    source: bytes

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        try:
            return cls(str(path.absolute()), path.read_bytes())
        except OSError as error:
            raise UsageError("broken-plugin", about(path, system_cause(error))) from None

    def analyzers(self) -> dict[str, type]:
        """A lone analyzer is named after the file, and each of several after its class."""
        return _analyzers(self)


@cache
def _analyzers(file: PluginFile) -> dict[str, type]:
    module = _executed(file)
    classes = [
        member
        for name, member in vars(module).items()
        if inspect.isclass(member) and member.__module__ == module.__name__ and not name.startswith("_")
        and hasattr(member, "analyze") and not inspect.isabstract(member)
    ]  # fmt: skip
    if not classes:
        raise UsageError("broken-plugin", about(file.path, _("no class in it has an `analyze` method")))
    if len(classes) == 1:
        return {re.sub(r"[^\w-]", "_", Path(file.path).stem): classes[0]}
    return {re.sub(r"(?<=[a-z\d])(?=[A-Z])", "_", member.__name__).lower(): member for member in classes}


def _executed(file: PluginFile) -> ModuleType:
    # Under a name of its own, or a file called signal.py would take the place of Python's.
    module = ModuleType(f"gridsig_plugin_{hashlib.sha256(file.source).hexdigest()[:12]}")
    module.__file__ = file.path
    sys.modules[module.__name__] = module
    if (folder := str(Path(file.path).parent)) not in sys.path:
        sys.path.append(folder)  # For the modules beside it.
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(file.source, file.path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        cause = _("it cannot be loaded: {error}", error=described(error, within=file.path))
        raise UsageError("broken-plugin", about(file.path, cause)) from error
    return module
