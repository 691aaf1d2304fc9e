"""`help`: lists the commands, or has help_settings.py explain the settings."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session, Steps, Task

# A string for each line, so that a board needs no large piece of RAM for them.
LINES = (
    "Type a command and press Enter. The part in capitals is enough: FETC? for FETCh?",
    "For another channel than the first, add (@2) or the channel's name.",
    "Readings",
    "  READ?  FETCh?                 take a new reading; show the latest one",
    "  MEASure:TEMPerature?          the same as a temperature, or :RESistance? in ohms",
    "  FETCh:FAULt?  :FLAGs?         the latest reading's fault; its flags",
    "  FETCh:STATus?  :GLITches?     the chip's status; how many samples were spoiled",
    "  FETCh:UNCertainty?  :UNCertainty:TERMs?  how far off it may be; the causes",
    "Settings",
    "  wires 3   wires?              change or show any setting; ch2.wires for channel 2",
    "  UNSet lead                    go back to the default",
    "  SETTings?                     show the settings that are set",
    "  help settings                 explain every setting, or just one: help alarm_high",
    "  *SAV  *RST                    save the settings; go back to the saved ones",
    "  UNIT:TEMPerature C|F|K        choose the unit",
    "  format human|csv|json|plot|quiet  choose how readings are printed",
    "Calibration (t is the true temperature in C)",
    "  CALibration:CHECk? t          show how far off the reading is, and change nothing",
    "  CALibration:ICE  :POINt t     correct the reading in melting ice; at t",
    "  CALibration:LOW t  :HIGH t    correct it at two temperatures",
    "  CALibration:BOIL hPa          correct it in boiling water, at this air pressure",
    "  CALibration:REFerence ohms    correct the breakout with a known resistor",
    "  CALibration:PROBe key=value,...  enter a probe's certificate, in place of any correction",
    "  CALibration:DUE 2027-01-31    set the date of the next calibration",
    "  CALibration?  :HISTory?       show the calibration; its details",
    "  CALibration:DOUBts?           look for typing errors in it",
    "  CALibration:UNDO              take the last step back",
    "  CALibration:CLEar  :REFerence:CLEar  remove the probe's correction; the breakout's",
    "Statistics (after `stats on`) and alarms",
    "  CALCulate:MINimum?  :MAXimum?  :MEAN?  :SDEViation?  :COUNt?  :RATE?  :STABle?",
    "  CALCulate:DIFFerence? (@1,2)  channel 1 minus channel 2",
    "  CALCulate:CLEar               start the statistics again",
    "  ALARm?  ALARm:CLEar           show one channel's alarms; clear all whose cause has gone",
    "The thermometer",
    "  SYSTem:TROUble?  :ERRor?      what is still wrong; the oldest unread error",
    "  SYSTem:CHANnels?  :TIME?  :MEMory?  :SLEep?  :NETwork?  :VERSion?",
    "  *IDN?  *TST?                  name and version; 0 if every channel reads well",
    "For programs",
    "  *OPC  *WAI  *CLS  *STB?  *SRE  *ESR?  *ESE  STATus:PRESet",
    "  STATus:QUEStionable or :OPERation, and then :EVENt?  :CONDition?  :ENABle",
    "  LOG:...  DIAGnostic:...       used by `rtdkit log` and `rtdkit doctor`",
    "Ctrl-C stops the thermometer.",
)


def _help(session: "Session", parameters: "list[str]") -> "Task":
    topic = parameters[0].lower() if parameters else ""
    is_setting = topic.rpartition(".")[2] in session.instrument.plan.settings.defaults
    if not (is_setting or session.human):
        return "help is for the human format; send: format human"
    if not (is_setting or topic.startswith("set")):
        return _list_commands(session)
    yield None  # the code that found this command can leave
    from .help_settings import explain_all, explain_one

    if is_setting:
        return explain_one(session, topic)
    return explain_all(session)


def _list_commands(session: "Session") -> "Steps":
    for line in LINES:
        yield from session.confirm_slowly(line)


COMMANDS: "Commands" = (("HELP", _help), ("HELP?", _help))
