"""The standard library is in one folder as the engine is made, and in another at each build."""

import sys
from collections.abc import Sequence


def relocate(old_roots: Sequence[str], new_root: str) -> None:
    """Makes `new_root` the whole path, and points the packages already imported to it."""
    sys.path[:] = [new_root]
    sys.path_importer_cache.clear()

    for module in list(sys.modules.values()):
        folders = getattr(module, "__dict__", {}).get("__path__")
        if isinstance(folders, list):
            folders[:] = [_moved(folder, old_roots, new_root) for folder in folders]


def _moved(folder: str, old_roots: Sequence[str], new_root: str) -> str:
    for root in old_roots:
        if folder.startswith(f"{root}/"):
            return new_root + folder.removeprefix(root)
    return folder
