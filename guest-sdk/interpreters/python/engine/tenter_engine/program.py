"""The author's module: its name, where its imports are found, and how it is run."""

import importlib
import importlib.util
import sys
from dataclasses import dataclass
from importlib.machinery import SourceFileLoader
from pathlib import Path

# The name of a module that `import` cannot reach, such as `my-hooks.py` or `email.py`.
_UNNAMED = "__source__"


@dataclass(frozen=True)
class Program:
    app: Path
    source: Path

    @property
    def folder(self) -> Path:
        return self.source.parent

    @property
    def packages(self) -> Path:
        """Where `bundle` installs the requirements."""
        return self.folder / ".packages"

    @property
    def root(self) -> Path:
        """The folder that holds the source's outermost package, or else the source."""
        root = self.folder
        while root != self.app and (root / "__init__.py").is_file():
            root = root.parent
        return root

    def load(self) -> None:
        """Runs the module's top level."""
        sys.path.extend(map(str, dict.fromkeys([self.root, self.folder, self.packages])))
        sys.dont_write_bytecode = True
        # A `__pycache__` left by the unit tests would hide an edit made within the same second.
        sys.pycache_prefix = "/nowhere"

        name = self._importable_name()
        if name is None:
            self._load_unnamed()
        else:
            importlib.import_module(name)

    def _importable_name(self) -> str | None:
        parts = self.source.relative_to(self.root).with_suffix("").parts
        if parts[-1] == "__init__":
            parts = parts[:-1]

        if not parts or not all(part.isidentifier() for part in parts):
            return None
        if parts[0] in sys.stdlib_module_names or parts[0] in sys.modules:
            return None
        return ".".join(parts)

    def _load_unnamed(self) -> None:
        loader = SourceFileLoader(_UNNAMED, str(self.source))
        spec = importlib.util.spec_from_loader(_UNNAMED, loader)
        assert spec is not None

        module = importlib.util.module_from_spec(spec)
        sys.modules[_UNNAMED] = module
        loader.exec_module(module)
