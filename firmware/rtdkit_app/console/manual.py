"""`help`."""

from .. import schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from . import Console

_TEXT = """Capitals give the short form. Add (@2), or a channel's name, to address a channel.
READ?  FETCh?             a fresh reading; the latest one
MEASure:TEMPerature?  MEASure:RESistance?
FETCh:FAULt?  :STATus?  :FLAGs?  :GLITches?
wires 3   wires?          set or get any setting; ch2.wires for one channel
UNSet lead                back to the default
SETTings?  help settings  those that are set; all of them
*SAV  *RST                save the settings; go back to the saved ones
UNIT:TEMPerature C|F|K    format human|csv|json|plot|quiet (quiet suits programs)
CALibration:ICE  :POINt t  :LOW t  :HIGH t  :REFerence ohms  :PROBe key=value,...
CALibration?  CALibration:UNDO  :CLEar  :REFerence:CLEar
CALCulate:MINimum?  :MAXimum?  :MEAN?  :SDEViation?  :COUNt?  :RATE?  :STABle?
CALCulate:DIFFerence? (@1,2)  CALCulate:CLEar  ALARm?  ALARm:CLEar
*IDN?  *TST?  *OPC?  *CLS  SYSTem:ERRor?  :CHANnels?  :TIME  :MEMory?
LOG:...                   used by `rtdkit log`
Ctrl-C stops the thermometer."""


def _help(console: "Console", parameters: "list[str]") -> "Iterator[str | None]":
    if not console.human:
        yield "help is for the human format; send: format human"
        return
    if not parameters:
        for line in _TEXT.split("\n"):
            console.confirm(line)
            yield None
        return
    names = sorted(schema.GENERAL) + sorted(schema.PER_CHANNEL)
    for name in [name for name in names if name == parameters[0].lower()] or names:
        rule = schema.describe(name)[1]
        choices = "  (" + rule.replace(" ", "|") + ")" if isinstance(rule, str) else ""
        prefix = "[chN.]" if name in schema.PER_CHANNEL else ""
        console.confirm(f"{prefix}{name} = {console.app.settings.get(name) or 'none'}{choices}")
        yield None


COMMANDS = (("HELP", _help), ("HELP?", _help))
