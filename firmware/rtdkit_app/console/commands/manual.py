"""`help`."""

from rtdkit.text.numbers import decimal

from ...settings import schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session, Steps

_TEXT = """Capitals give the short form. Add (@2), or a channel's name, to address a channel.
READ?  FETCh?             a fresh reading; the latest one
MEASure:TEMPerature?  MEASure:RESistance?
FETCh:FAULt?  :STATus?  :FLAGs?  :GLITches?
wires 3   wires?          set or get any setting; ch2.wires for one channel
UNSet lead                back to the default
SETTings?  help settings  those that are set; all of them
help alarm_high           a setting's meaning, unit, range and value
*SAV  *RST                save the settings; go back to the saved ones
UNIT:TEMPerature C|F|K    format human|csv|json|plot|quiet (quiet suits programs)
CALibration:ICE  :POINt t  :LOW t  :HIGH t  :REFerence ohms  :PROBe key=value,...
CALibration?  CALibration:UNDO  :CLEar  :REFerence:CLEar
CALCulate:MINimum?  :MAXimum?  :MEAN?  :SDEViation?  :COUNt?  :RATE?  :STABle?
CALCulate:DIFFerence? (@1,2)  CALCulate:CLEar  ALARm?  ALARm:CLEar
*IDN?  *TST?  *OPC?  *CLS  SYSTem:ERRor?  :TROUble?  :CHANnels?  :TIME  :MEMory?
LOG:...                   used by `rtdkit log`
Ctrl-C stops the thermometer."""


def _help(session: "Session", parameters: "list[str]") -> "Steps":
    key = parameters[0].lower() if parameters else ""
    name = key.rpartition(".")[2]
    if name in schema.GENERAL or name in schema.PER_CHANNEL:
        return _explain(session, key)
    if not session.human:
        return "help is for the human format; send: format human"
    for each in sorted(schema.GENERAL) + sorted(schema.PER_CHANNEL) if key else _TEXT.split("\n"):
        session.confirm(
            ("[chN.]" if each in schema.PER_CHANNEL else "") + _explain(session, each) if key else each
        )
        yield None
        yield lambda: not session.output.congested
    return None


def _explain(session: "Session", key: str) -> str:
    number, name = schema.split_key(key)
    default, rule, unit, meaning = schema.describe(name)
    unit = " " + unit if unit else ""
    value = session.instrument.plan.settings.get(name, session.channels([str(number or 1)])[0].plan.number)
    if isinstance(rule, str):
        values = rule.replace(" ", "|") + unit
    elif isinstance(rule, int):
        values = f"up to {rule} characters"
    else:
        values = f"{decimal(rule[0], rule[2])} to {decimal(rule[1], rule[2])}{unit}"
    tail = ", default " + default if default else ""
    return f"{key} = {value + unit if value else 'none'}  ({values}{tail})  {meaning}"


COMMANDS: "Commands" = (("HELP", _help), ("HELP?", _help))
