"""What the network's parts do only now and then must give its RAM back."""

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
    assert sorted(loaded) == ["mqtt", "mqtt_client", "ntp", "task", "topics", "web", "wifi"]
