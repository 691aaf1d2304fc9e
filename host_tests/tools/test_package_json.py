"""package.json, which mip reads. After a change to lib/, run this file to write it again."""

import json
from pathlib import Path

from rtdkit import __version__

ROOT = Path(__file__).parents[2]


def expected():
    paths = sorted(path.relative_to(ROOT / "lib").as_posix() for path in ROOT.glob("lib/rtdkit/**/*.py"))
    urls = ",\n".join("    " + json.dumps([path, "lib/" + path]) for path in paths)
    return f'{{\n  "version": "{__version__}",\n  "urls": [\n{urls}\n  ]\n}}\n'


def test_package_json_lists_the_library():
    found = json.loads((ROOT / "package.json").read_text())
    assert found == json.loads(expected()), "run `python host_tests/tools/test_package_json.py`"


if __name__ == "__main__":
    (ROOT / "package.json").write_bytes(expected().encode())
