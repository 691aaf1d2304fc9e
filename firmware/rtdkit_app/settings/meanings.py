"""What `help` says of each setting. The words are kept from the schema, which every change loads."""

# Keep each table under 1 KB, which a board has in one piece.
_TABLES = (
    """
format: how readings are printed
unit: the unit of readings
interval: time between readings; 0 is the fastest
count: stop after this many readings; 0 is never
version: the settings file's version
mains: your mains frequency
sck: the pin for CLK
mosi: the pin for SDI
miso: the pin for SDO
alarm_pin: the pin that is high in an alarm
alarm_mute: clearing an alarm silences the pin this long
button: the pin of a button to ground
sda: the I2C data pin, for display and DS3231
scl: the I2C clock pin
watchdog: restart if the firmware hangs
sleep: light sleep between readings
""",
    """
stats: keep statistics
uncertainty: say how far off each reading may be
display: use an SSD1306 display
log: keep a log on the board
log_interval: time between log records
log_flush: longest wait before a record is saved
log_size: the most space for the log
log_full: drop the oldest records, or stop
rtc: use a DS3231 clock
wifi: join a Wi-Fi network
hostname: the board's network name
ntp: a time server, or on
mqtt: publish to mqtt://HOST
web: serve a web page
web_port: the page's port
name: what the channel is called
cs: the pin for CS
drdy: the pin for RDY
adc: read a thermistor on this pin instead of a chip
gain: corrects rref; CAL:REF sets it
gain_for: the settings with which CAL:REF found gain
""",
    """
probe: a probe's name, or a probe file
wires: must match the probe and the jumpers
rref: the reference resistor; any value with adc
class: the probe's tolerance class
rref_tolerance: how far off the resistor may be
lead: both leads of a 2-wire probe together
offset: added to each reading
mode: continuous is faster, and warms the probe
check: time between wiring checks in continuous mode
average: samples averaged for a reading
jump: a larger step is measured again first
capacitor: the chip's input filter
method: how ohms become degrees
driver: which driver reads the chip
""",
    """
stable_band: the most that stable readings differ
stable_time: time that readings must stay stable
alarm_high: alarm above this; 41F and 278K work too
alarm_low: alarm below this; 41F and 278K work too
alarm_band: an alarm ends this far inside its limit
alarm_delay: time before an alarm starts
alarm_high_delay: in place of alarm_delay, when too warm
alarm_low_delay: in place of alarm_delay, when too cold
alarm_fault_delay: in place of alarm_delay, in a fault
alarm_latch: an alarm stays until it is cleared
""",
)


def meaning(name: str) -> str:
    """Return what a setting is for. Raise KeyError if that is not written here."""
    beginning = "\n" + name + ": "
    for table in _TABLES:
        start = table.find(beginning)
        if start >= 0:
            start += len(beginning)
            return table[start : table.find("\n", start)]
    raise KeyError(name)
