"""What a board holds now, as far as a flash has to know. The log and other folders are not looked into."""

from dataclasses import dataclass

from rtdkit_app.storage.journal import JOURNAL, unseal

from . import logins, manifest
from .modules import PACKAGES
from .stores import Store

CIRCUITPYTHONS_OWN = "settings.toml"  # it can hold passwords, so it is neither read nor copied


@dataclass
class Survey:
    sizes: dict[str, int]
    folders: set[str]
    built: dict[str, int]  # the checksums that the last flash left
    texts: dict[str, bytes]  # settings, profile, probe files and logins, as the firmware would read them


def take(store: Store) -> Survey:
    found = Survey({}, set(), {}, {})
    pending = [""]
    for folder in pending:
        for entry, size in store.listing(folder).items():
            if size is not None:
                found.sizes[folder + entry] = size
                continue
            found.folders.add(folder + entry)
            if (inner := f"{folder}{entry}/") == "lib/" or inner.startswith(PACKAGES):
                pending.append(inner)
    if manifest.NAME in found.sizes:
        found.built = manifest.loads(store.read(manifest.NAME))
    for name in sorted({name.removesuffix(JOURNAL) for name in found.sizes if "/" not in name}):
        is_toml = name.lower().endswith(".toml") and name != CIRCUITPYTHONS_OWN and not name.startswith(".")
        if is_toml or name in logins.FILES:
            data = unseal(store.read(name + JOURNAL)) if name + JOURNAL in found.sizes else None
            if data is None and name in found.sizes:
                data = store.read(name)
            if data is not None:
                found.texts[name] = data
    return found
