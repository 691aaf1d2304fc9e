"""What the network's parts do only now and then must give its RAM back."""

import json

import pytest

from rtdkit_bench.peers import Broker, free_port, listening, time_server
from support.interpreters import run_script


def test_joining_connecting_and_serving_leave_the_heap_once_they_are_done(tmp_path):
    clock = time_server(lambda: 1_800_000_000)
    with listening(Broker().serve) as broker_port, listening(clock, datagrams=True) as clock_port:
        arguments = f"{str(tmp_path)!r}, {broker_port}, {clock_port}, {free_port()}"
        printed = run_script("unix", f"import network_visitors; network_visitors.run({arguments})")
    visited, stayed, *loaded = printed.split()
    assert (int(visited), int(stayed)) == (8, 0)
    # One that is in use but not listed would be loaded a second time.
    assert sorted(loaded) == ["mqtt", "ntp", "session", "task", "web", "wifi"]


def test_the_connection_and_its_events_survive_a_drop_at_every_step(tmp_path):
    broker = Broker()
    with listening(broker.serve) as port:
        call = f"network_visitors.drop_at_every_step({str(tmp_path)!r}, {port})"
        awaiting, holding = map(int, run_script("unix", "import network_visitors; " + call).split())
    assert awaiting > 0
    assert holding == 0
    assert broker.connections == 1
    assert [text for topic, text in broker.heard if topic.endswith("/status") and "/ch" not in topic] == [
        "online"
    ]
    states = [json.loads(text) for topic, text in broker.heard if topic.endswith("ch1/state")]
    events = [(state["celsius"], state["flags"]) for state in states if state["celsius"] >= 25]
    assert events[0::2] == [(31, "alarm-high"), (32, "alarm-high"), (33, "alarm-high")]
    assert events[1::2] == [(25, None)] * 3


@pytest.mark.parametrize("answer", [b"", b"\x20\2\0\0"], ids=["before the login", "amid the announcement"])
def test_a_broker_that_falls_silent_keeps_no_code_in_ram(tmp_path, answer):
    def serve(peer, *_):
        peer.recv(1000)
        peer.sendall(answer)
        while peer.recv(1000):
            pass

    with listening(serve) as port:
        call = f"network_visitors.wait_for_broker({str(tmp_path)!r}, {port})"
        awaiting, holding = run_script("unix", "import network_visitors; " + call).split()
    assert int(awaiting) > 0
    assert int(holding) == 0


def test_no_web_client_keeps_code_between_steps(tmp_path):
    call = f"network_visitors.serve_with_drops({str(tmp_path)!r}, {free_port()})"
    assert run_script("unix", "import network_visitors; " + call).split() == ["4", "0"]
