"""The firmware runs straight from flash, where it has no files of its own beside its code."""

import runpy
from pathlib import Path

from mpremote.romfs import make_romfs

from rtdkit_bench.peers import free_port
from rtdkit_host.install.modules import PACKAGES
from support.built import run_built, write_library
from support.interpreters import ROOT


def test_from_a_romfs_it_measures_calibrates_explains_and_serves_its_page(tmp_path):
    write_library(tmp_path / "image")
    for path in (tmp_path / "image").rglob("*.*"):
        if path.suffix != ".mpy":  # a frozen image could not hold it
            path.unlink()
    (tmp_path / "romfs").write_bytes(make_romfs(str(tmp_path / "image/lib"), mpy_cross=False))
    (tmp_path / "drive").mkdir()
    port = free_port()
    script = f"""
import socket, vfs
image = open("romfs", "rb").read()
vfs.mount(vfs.VfsRom(image), "/rom")
from bench_top import BenchTop
top = BenchTop("drive", "wires = 4\\nrref = 430\\ninterval = 600\\nweb = on\\nweb_port = {port}")
top.run(1)
print(top.ask("help"))
client = socket.socket()
client.connect(socket.getaddrinfo("127.0.0.1", {port})[0][-1])
client.send(b"GET / HTTP/1.1\\r\\n\\r\\n")
top.run(2)
print(client.read().decode())
top.ask("format quiet")
print(top.ask("CAL:POINT 25.25;:READ?;SYST:TROU?"))
"""
    said = run_built(tmp_path, script, "/rom")
    assert "Ctrl-C stops the thermometer." in said
    assert "HTTP/1.1 200 OK" in said and "</script>" in said
    assert said.endswith('25.2500;0,"No trouble"\n')


def test_the_manifest_lists_the_packages_that_a_build_has():
    listed = []
    names = {"package": lambda name, base_path, opt: listed.append(ROOT / base_path / name)}
    runpy.run_path(str(ROOT / "manifest.py"), names)
    assert [path.name for path in listed] == [Path(each).name for each in PACKAGES]
    assert all((path / "__init__.py").is_file() for path in listed)
