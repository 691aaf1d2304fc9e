"""`build --uf2` on made-up images. host_tests/board boots the result of a real one."""

import struct

import pytest
from littlefs import LittleFS, UserContext

FLASH = 0x1000_0000
RP2040 = 0xE48BFF56


def image(banner=b"MicroPython v1.24.1", at=0x2_0000, size=0xD_0000, family=RP2040, name=b"MicroPython"):
    flash = bytearray(0x1500)
    struct.pack_into("<5I", flash, 0x1D4, 0x7188EBF2, FLASH + 0x400, FLASH + 0x408, 0, 0xE71AA390)
    struct.pack_into("<2I", flash, 0x400, 0x2000_0000, FLASH + 0x500)  # an entry may lie in RAM
    struct.pack_into("<H2s3I", flash, 0x500, 7, b"MP", FLASH + 0x600, FLASH + at, size)
    struct.pack_into("32s32s", flash, 0x600, name, banner)
    count = len(flash) // 256
    return b"".join(
        struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, FLASH + 256 * n, 256, n, count, family)
        + struct.pack("<476sI", flash[256 * n : 256 * n + 256], 0x0AB16F30)
        for n in range(count)
    )


@pytest.fixture
def join(rtdkit, tmp_path):
    def run(base, *extra):
        (tmp_path / "base.uf2").write_bytes(base)
        flags = ("--board", "pico", "--wires", 3, "--rref", 430, "--uf2", tmp_path / "base.uf2")
        return rtdkit("build", *flags, "-o", tmp_path / "all.uf2", *extra)

    return run


def test_the_files_lie_where_the_image_says_in_whole_sectors(join, tmp_path):
    assert join(image()).status == 0
    blocks = list(struct.iter_unpack("<12xI4xII4x256s224x", (tmp_path / "all.uf2").read_bytes()))
    flash = bytearray(0xF_0000)
    for index, (address, number, count, data) in enumerate(blocks):
        assert (number, count, address % 4096) == (index, len(blocks), index % 16 * 256)
        flash[address - FLASH : address - FLASH + 256] = data
    assert flash[0x600:0x60B] == b"MicroPython"
    system = LittleFS(UserContext(buffer=flash[0x2_0000:]), mount=False, block_size=4096, block_count=0xD0)
    system.mount()
    assert system.fs_stat().disk_version == 0x2_0000
    assert "rtd.mpy" in system.listdir("lib/rtdkit")
    with system.open("rtdkit.toml") as settings:
        assert "wires = 3" in settings.read()
    assert "already holds a file system" in join((tmp_path / "all.uf2").read_bytes()).err


@pytest.mark.parametrize(
    ("base", "words"),
    [
        (b"", "not a UF2"),
        (b"<html>", "not a UF2"),
        (image()[:-100], "cut short"),
        (image()[:-512], "cut short"),
        (image()[:-1] + b"x", "damaged"),
        (image(family=0xE48BFF59), "not for an RP2040"),
        (image(banner=b"Adafruit CircuitPython 10.0.0"), "holds CircuitPython"),
        (image(banner=b"MicroPython v1.19.1"), "1.20 or later"),
        (image(name=b"ROMFS"), "does not say where"),
        (image(size=0x1000_0000), "does not say where"),
        (image(size=0x1_0000), "do not fit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_image_that_cannot_serve_is_refused(join, tmp_path, base, words):
    done = join(base)
    assert (done.status, done.err.count("\n"), (tmp_path / "all.uf2").exists()) == (1, 1, False)
    assert words in done.err


def test_the_base_is_never_overwritten_and_other_targets_are_refused(join, tmp_path):
    assert join(image(), "-o", tmp_path / "base.uf2").status == 1
    assert (tmp_path / "base.uf2").read_bytes() == image()
    assert join(image(), "--board", "pico2").status == 2
    assert join(image(), "--runtime", "circuitpython").status == 2
