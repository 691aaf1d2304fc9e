"""How a kind of board behaves under a runtime, from the runtimes' sources."""

# By chip: what it calls itself, the ends of its ADC in mV, and MicroPython's heap in KB, without a radio.
_CHIPS = {
    "rp2040": ("RP2040", (0, 3300), 236),
    "rp2350": ("RP2350", (0, 3300), 470),
    "esp32": ("ESP32", (142, 3139), 162),
    "esp32-s3": ("ESP32S3", (0, 3099), 198),
    "esp32-c3": ("ESP32C3", (0, 2900), 198),
}
CHIPS = tuple(sorted(_CHIPS))

# The bytes that MicroPython's heap has at first, and those that are then free in each region of ESP-IDF's.
_ESP32_RAM: "dict[str, tuple[int, tuple[int, ...]]]" = {
    "esp32": (57_344, (12_200, 14_600, 110_600)),
    "esp32-c3": (65_536, (3100, 149_500, 5700)),
    "esp32-s3": (65_536, (140_000, 22_000, 32_000, 8000)),  # estimated from the C3's and the memory map
}
_FIXED_ESP32_RAM = (110_592, (12_200, 14_600, 70_000))  # before 1.21
_PSRAM_BYTES = 4_190_000


class Traits:
    def __init__(
        self,
        chip: str = "rp2040",
        runtime: str = "micropython",
        version: "tuple[int, ...]" = (),
        psram: bool = False,
    ) -> None:
        if chip not in _CHIPS:
            raise ValueError(f"the simulator has no {chip}; it plays {', '.join(CHIPS)}")
        self.chip = chip
        self.runtime = runtime
        micropython = runtime == "micropython"
        self.version = version or ((1, 28) if micropython else (10, 2))
        self.esp32 = chip.startswith("esp32")
        name, self.adc_mv, self.heap_kb = _CHIPS[chip]
        self.machine = "Simulated board with " + name
        self.first_heap_bytes, self.idf_regions = _ESP32_RAM.get(chip, (0, ()))
        if self.esp32 and self.version == (1, 20):
            self.heap_kb = 106  # it cannot grow
            self.first_heap_bytes, self.idf_regions = _FIXED_ESP32_RAM
        if psram:
            self.idf_regions += (_PSRAM_BYTES,)
        self.usb_drive = not micropython and chip not in ("esp32", "esp32-c3")
        # What the console holds before it drops input, and how much it then keeps. USB drops nothing.
        self.input_bytes = (
            (0, 0) if self.usb_drive or not self.esp32 else (259, 259) if micropython else (258, 130)
        )
        self.pins_float_asleep = self.esp32 and chip != "esp32"
        self.sleep_ends_usb = not self.esp32 and self.version < (1, 24)
