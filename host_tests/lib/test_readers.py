"""Several tasks, threads and timers that read one RTD."""

import asyncio
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from rtdkit import RTD, aio
from rtdkit_sim import Chip, Probe
from support.interpreters import run_script
from support.rig import Rig

both_modes = pytest.mark.parametrize("mode", ["one-shot", "continuous"])


def on_a_ramp(**arguments):
    """Its readings say when they were taken: a second is 10 K."""
    return Rig(chip={"probe": Probe(lambda seconds: 10 * seconds)}, **arguments)


def is_fresh(reading, asked_us):
    return reading.microcelsius / 10 > asked_us


def run_tasks(rig, monkeypatch, scene):
    sleep = asyncio.sleep
    monkeypatch.setattr(asyncio, "sleep", lambda seconds: rig.clock.spend_us(300) or sleep(0))
    return asyncio.run(asyncio.wait_for(scene(), 20))


@both_modes
def test_each_task_gets_fresh_readings_however_greedy_the_others(mode, monkeypatch):
    rig = on_a_ramp(mode=mode)

    async def reader(rest):
        count = 0
        while rig.clock.now_us() < 5e6:
            asked_us = rig.clock.now_us()
            count += is_fresh(await aio.read(rig.rtd), asked_us) or pytest.fail("an old value")
            for _ in range(rest):
                await asyncio.sleep(0)
        return count

    async def scene():
        return await asyncio.gather(reader(0), reader(0), reader(37))

    assert min(run_tasks(rig, monkeypatch, scene)) > 20
    assert rig.chip.violations == []


def test_only_the_last_reader_to_be_cancelled_switches_the_bias_off(monkeypatch):
    rig = Rig()
    rig.rtd.read()

    async def scene():
        for survivor in (True, False):
            first, second = (asyncio.create_task(aio.read(rig.rtd)) for _ in range(2))
            for _ in range(20):
                await asyncio.sleep(0)
            assert rig.chip.bias
            first.cancel()
            await asyncio.wait([first])
            if survivor:
                assert (await second).code == 8362
            else:
                second.cancel()
                await asyncio.wait([second])
            assert not rig.chip.bias

    run_tasks(rig, monkeypatch, scene)


def test_a_blocking_read_beside_a_waiting_task(monkeypatch):
    rig = Rig()

    async def scene():
        task = asyncio.create_task(aio.read(rig.rtd))
        await asyncio.sleep(0)
        return rig.rtd.read().code, (await task).code

    assert run_tasks(rig, monkeypatch, scene) == (8362, 8362)


def test_threads_that_share_an_rtd_and_a_bus():
    rig = Rig()
    rig.board.add_chip(Chip(rig.clock, Probe(0)), 5)
    other = RTD(rig.spi, rig.machine.Pin(5), 4, 430, clock=rig.clock)
    rig.clock.sleep_ms = lambda ms: rig.clock.spend_us(200) or time.sleep(1e-5)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(3) as pool:
            jobs = [pool.submit(lambda r: [r.read() for _ in range(8)], r) for r in (rig.rtd, rig.rtd, other)]
            found = [
                [each.fault.name if each.fault else each.code for each in job.result(60)] for job in jobs
            ]
    finally:
        sys.setswitchinterval(interval)
    assert [set(each) - {"bus-busy"} for each in found] == [{8362}, {8362}, {7620}]
    assert rig.chip.violations == []


def test_a_timer_that_interrupts_a_transfer_gets_an_error_and_spoils_nothing():
    for countdown in range(1, 40):
        rig, found, left = Rig(), [], [countdown]

        def timer(rig=rig, found=found, left=left):
            left[0] -= 1
            if not left[0]:
                found.append(rig.rtd.read().fault.name)

        rig.board.before_transfer = timer
        assert (rig.rtd.read().code, found, rig.chip.violations) == (8362, ["bus-busy"], [])


@both_modes
@pytest.mark.parametrize("main", ["read", "poll"])
def test_a_timer_between_two_steps_and_the_main_loop_both_get_readings(mode, main):
    rig, ticks, due = on_a_ramp(mode=mode), [], [0]
    sleep = rig.clock.sleep_ms

    def sleep_with_timer(ms):
        sleep(ms)
        if (asked_us := rig.clock.now_us()) > due[0]:
            due[0] = float("inf")
            ticks.append(is_fresh(rig.rtd.read(), asked_us))
            due[0] = rig.clock.now_us() + 30_000

    rig.clock.sleep_ms = sleep_with_timer
    for _ in range(20):
        asked_us = rig.clock.now_us()
        if main == "read":
            assert is_fresh(rig.rtd.read(), asked_us)
            continue
        rig.rtd.start()
        while not rig.rtd.poll():
            assert rig.clock.now_us() < asked_us + 1e6
            rig.clock.sleep_ms(1)
        assert is_fresh(rig.rtd.reading, asked_us - 50_000)
    assert len(ticks) >= 10 and all(ticks)


def test_a_stream_goes_on_beside_other_readers_and_after_one_is_cancelled(monkeypatch):
    rig = Rig(mode="continuous")
    rig.rtd.start()

    async def polled(seconds):
        count, end_us = 0, rig.clock.now_us() + seconds * 1e6
        while rig.clock.now_us() < end_us:
            count += rig.rtd.poll()
            await asyncio.sleep(0)
        return count

    async def greedy():
        while True:
            await aio.read(rig.rtd)

    async def scene():
        await polled(1)
        task = asyncio.create_task(greedy())
        beside = await polled(2)
        task.cancel()
        return beside, await polled(2)

    beside, after = run_tasks(rig, monkeypatch, scene)
    assert (beside > 20, after > 70) == (True, True)


@pytest.mark.parametrize(("rest_ms", "names"), [(500, {None}), (5000, {"slow-poll"})])
def test_a_slow_loop_beside_another_reader_gets_readings_or_the_reason(rest_ms, names):
    rig, found = Rig(), []
    for _ in range(12):
        rig.rtd.start()
        rig.rtd.read()
        rig.clock.sleep_ms(rest_ms)
        if rig.rtd.poll():
            found.append(rig.rtd.reading.fault and rig.rtd.reading.fault.name)
    assert (set(found), len(found) >= 4) == (names, True)


def test_what_another_reader_finished_long_ago_is_not_news():
    rig = Rig()
    rig.rtd.start()
    rig.rtd.read()
    rig.chip.set_celsius(25.5)
    rig.clock.sleep_ms(60_000)
    while not rig.rtd.poll():
        rig.clock.sleep_ms(1)
    assert rig.rtd.reading.code == 8377


def test_two_tasks_on_micropython():
    script = """
import asyncio
from rtdkit import RTD, aio
from rtdkit_sim import Board, Chip, Machine, Probe
from rtdkit_sim.clock import RealClock
board = Board(RealClock())
board.add_chip(Chip(board.clock, Probe(25)), 17)
machine = Machine(board)
rtd = RTD(machine.SPI(0), machine.Pin(17), 4, 430)
async def reader():
    return [(await aio.read(rtd)).code, (await aio.read(rtd)).code]
async def both():
    return await asyncio.gather(reader(), reader())
print(asyncio.run(both()))
"""
    assert run_script("unix", script).strip() == "[[8362, 8362], [8362, 8362]]"
