"""`make bench`: our figures beside those of Adafruit's driver, from the same run."""


def show(figure: str, ours: str, peer: str = "") -> None:
    print(f"  {figure:<62}{ours:>14}{peer:>14}", flush=True)


def heading(title: str) -> None:
    print(f"\n{title:<64}{'rtdkit':>14}{'Adafruit':>14}", flush=True)
