"""The settings of the instrument as a whole."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SWITCH = "false true"
_PIN = (0, 48, 0)

TABLE: "dict[str, tuple[str, Any, str, str]]" = {
    "version": ("1", (1, 999, 0), "", "the settings file's version"),
    "format": ("human", "human csv json plot quiet", "", "how readings are printed"),
    "unit": ("C", "C F K ohms", "", "the unit of readings"),
    "interval": ("1", (0, 86_400_000, 3), "s", "time between readings; 0 is the fastest"),
    "count": ("0", (0, 1_000_000_000, 0), "", "stop after this many readings; 0 is never"),
    "mains": ("50", "50 60", "Hz", "your mains frequency"),
    "sck": ("", _PIN, "", "the pin for CLK"),
    "mosi": ("", _PIN, "", "the pin for SDI"),
    "miso": ("", _PIN, "", "the pin for SDO"),
    "watchdog": ("false", _SWITCH, "", "restart if the firmware hangs"),
    "sleep": ("false", _SWITCH, "", "light sleep between readings"),
    "stats": ("false", _SWITCH, "", "keep statistics"),
    "uncertainty": ("false", _SWITCH, "", "say how far off each reading may be"),
    "alarm_pin": ("", _PIN, "", "the pin that is high in an alarm"),
    "display": ("false", _SWITCH, "", "use an SSD1306 display"),
    "sda": ("", _PIN, "", "the I2C data pin, for display and DS3231"),
    "scl": ("", _PIN, "", "the I2C clock pin"),
    "button": ("", _PIN, "", "the pin of a button to ground"),
    "log": ("false", _SWITCH, "", "keep a log on the board"),
    "log_interval": ("60", (1, 86400, 0), "s", "time between log records"),
    "log_flush": ("300", (1, 86400, 0), "s", "longest wait before a record is saved"),
    "log_size": ("256", (8, 4096, 0), "KB", "the most space for the log"),
    "log_full": ("wrap", "wrap stop", "", "drop the oldest records, or stop"),
    "rtc": ("false", _SWITCH, "", "use a DS3231 clock"),
    "wifi": ("false", _SWITCH, "", "join a Wi-Fi network"),
    "hostname": ("", 32, "", "the board's network name"),
    "ntp": ("", 80, "", "a time server, or on"),
    "mqtt": ("", 160, "", "publish to mqtt://HOST"),
    "web": ("false", _SWITCH, "", "serve a web page"),
    "web_port": ("80", (1, 65535, 0), "", "the page's port"),
}
