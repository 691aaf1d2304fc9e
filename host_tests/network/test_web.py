import csv
import http.client
import io
import json
import random
import select
import socket
from datetime import datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families

from rtdkit_app.parts.formats import FIELDS
from rtdkit_app.parts.log.encoding import encode_header, encode_record
from rtdkit_app.parts.network import markup, script
from rtdkit_app.parts.network.answers import trends_json
from rtdkit_app.parts.network.web import Trend
from rtdkit_bench.peers import free_port
from support.online import WIFI_LOGIN

PIECES = markup.PIECES + script.PIECES
NAME = '<b>"é\\</b>,=1'


@pytest.fixture
def web(online):
    def start(settings="", *more, **hardware):
        top = online(f"web = on\nweb_port = {free_port()}\n{settings}", *more, **hardware)
        top.run(0.5)
        return top

    return start


def raw(top, request):
    def exchange():
        with socket.create_connection(("127.0.0.1", top.web_port), 30) as client:
            client.sendall(request)
            return client.makefile("rb").read()

    return top.during(exchange)


def samples(top):
    families = text_string_to_metric_families(top.get("/metrics").text)
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def test_the_json_has_each_channels_latest_row(web, every_board):
    top = web(f"name = '{NAME}'\nch2.cs = 20\nunit = F\nuncertainty = on", celsius=(25, 100))
    top.chips[1].play("open")
    top.run(2)
    response = top.get("/readings.json?now")
    good, faulty = json.loads(response.text)
    assert response.headers["Content-Type"].startswith("application/json")
    assert (tuple(good), good["channel"], good["celsius"], good["value"]) == (
        FIELDS,
        NAME,
        24.9901,
        pytest.approx(24.9901 * 1.8 + 32, abs=2e-4),
    )
    assert good["uncertainty"] > 0.3
    assert (faulty["celsius"], faulty["fault"]) == (None, "probe-open")
    assert "probe" in faulty["message"]


def test_prometheus_reads_the_metrics_and_a_fault_has_no_temperature(web):
    top = web(f"name = '{NAME}'\nch2.cs = 20\nalarm_high = 50\nunit = F", celsius=(25, 100))
    found = samples(top)
    assert found["rtdkit_temperature_celsius", NAME] == 24.9901
    assert found["rtdkit_resistance_ohms", "ch2"] == pytest.approx(138.5055, abs=0.01)
    assert (found["rtdkit_alarm", NAME, "high"], found["rtdkit_alarm", "ch2", "high"]) == (0, 1)
    top.chips[1].play("short")
    top.run(2)
    found = samples(top)
    assert ("rtdkit_temperature_celsius", "ch2") not in found
    assert (found["rtdkit_fault", "ch2", "probe-short"], found["rtdkit_fault", NAME, ""]) == (1, 0)


def test_only_reading_is_possible_and_no_file_by_its_name(web, tmp_path):
    top = web("wifi = on", WIFI_LOGIN)
    top.run(5)
    before = {path: path.read_bytes() for path in tmp_path.glob("drive/*")}
    for path in ("/rtdkit_secrets.txt", "/rtdkit.toml", "/../rtdkit.toml", "/page.html", "/log/00000001.rtl"):
        assert top.get(path).status == 404
    for method in ("POST", "PUT", "DELETE"):
        assert top.get("/", method).status == 405
    head = top.get("/", "HEAD")
    assert (head.text, int(head.headers["Content-Length"])) == ("", len(top.get("/").text.encode()))
    for path in ("/", "/readings.json", "/status.json", "/trend.json", "/metrics", "/log.csv"):
        response = top.get(path)
        assert (response.status, "Zuhause" in response.text, "sesame" in response.text) == (200, False, False)
    assert {path: path.read_bytes() for path in tmp_path.glob("drive/*")} == before


@pytest.mark.parametrize(
    ("request_", "status"),
    [
        (b"GET /" + b"a" * 600 + b" HTTP/1.1\r\n\r\n", b"431"),
        (b"GET / HTTP/1.1\r\n" + b"Cookie: a\r\n" * 900 + b"\r\n", b"431"),
        (b"GET /metrics HTTP/1.1\r\nCookie: " + b"a" * 4000 + b"\r\n\r\n", b"200"),
        (b"GET /metrics HTTP/1.0\n\n", b"200"),
        (b"\r\n\r\n", b"400"),
        (b"\xff\xfe\0 \n\n", b"400"),
        (b"POST / HTTP/1.1\r\nContent-Length: 900\r\n\r\n" + b"*RST\n" * 180, b"405"),
    ],
    ids=range(7),
)
def test_an_odd_request_gets_its_answer(web, request_, status):
    assert raw(web(), request_).split()[1] == status


def test_idle_and_slow_clients_cost_no_reading_and_keep_nobody_out(web, every_board):
    top = web("format = json")
    clients = []
    for _ in range(12):
        clients.append(socket.create_connection(("127.0.0.1", top.web_port), 5))
        clients[-1].sendall(b"GET / HT")
        top.run(0.3)
        assert top.network.open_sockets <= 4
    assert top.get("/metrics").status == 200
    assert top.keeps_its_schedule(7)
    assert top.network.open_sockets == 1
    for client in clients:
        client.close()


def test_a_client_that_trickles_is_left_after_some_seconds(web):
    top = web()
    with socket.create_connection(("127.0.0.1", top.web_port), 5) as client, pytest.raises(ConnectionError):
        for _ in range(11 * 50):
            client.sendall(b"a")
            top.run(0.02)


def test_a_port_that_is_taken_is_named_and_tried_again(online):
    with socket.create_server(("127.0.0.1", 0)) as other:
        top = online(f"web = on\nweb_port = {other.getsockname()[1]}")
        top.run(1)
        assert "set web_port to another" in top.troubles()
    assert top.get("/").status == 200


def test_the_log_is_the_record_with_its_gaps_and_late_dates(web, tmp_path):
    top = web(f"log = on\nlog_interval = 10\ninterval = 10\nname = '{NAME}'")
    top.run(25)
    top.instrument.close()
    top.restart()
    top.run(15)
    top.ask("SYST:TIME 1800000015")
    top.run(9)
    rows = list(csv.DictReader(io.StringIO(top.get("/log.csv").text)))
    assert [(row["run"], row["seconds"], row["fault"], row["flags"]) for row in rows] == [
        *[("1", seconds, "", "no-clock") for seconds in ("0", "10", "20")],
        ("1", "20", "gap", "no-clock"),
        *[("2", "", "", "")] * 3,
    ]
    times = [datetime.fromisoformat(row["time"]).timestamp() for row in rows[4:]]
    assert times == pytest.approx([1_800_000_000, 1_800_000_010, 1_800_000_020], abs=1)
    assert {(row["channel"], row["celsius"]) for row in rows} == {(NAME, "24.9901"), (NAME, "")}


def test_a_download_that_stalls_is_left_unfinished_and_the_page_goes_on(web, tmp_path):
    (tmp_path / "drive/log").mkdir(parents=True)
    pick = random.Random(1)
    for number in range(1, 41):
        records = [encode_record(1, 0x11, "", 1_800_000_000 + n, pick.randrange(10**8)) for n in range(250)]
        (tmp_path / f"drive/log/{number:08}.rtl").write_bytes(encode_header(["a"]) + b"".join(records))
    top = web("format = json")
    with socket.socket() as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        client.connect(("127.0.0.1", top.web_port))
        client.sendall(b"GET /log.csv HTTP/1.1\r\n\r\n")
        top.run(0.5)
        for path, status in ((b"/log.csv", b"503"), (b"/metrics", b"200")):
            with socket.create_connection(("127.0.0.1", top.web_port), 5) as other:
                other.sendall(b"GET " + path + b" HTTP/1.1\r\n\r\n")
                top.run(0.5)
                assert other.recv(100).split()[1] == status
        for _ in range(3):  # the computer's buffers may grow, and so put off the stall
            assert top.keeps_its_schedule(8)
        assert top.network.open_sockets == 1
        cut = client.makefile("rb").read()
    assert b"Transfer-Encoding: chunked" in cut
    assert not cut.endswith(b"0\r\n\r\n")
    assert top.get("/log.csv").text.count("\n") == 1 + 40 * 250


def test_the_trend_has_the_last_hour_and_breaks_at_a_fault(web):
    top = web("interval = 20")
    top.run(4000)
    top.chips[0].play("open")
    top.run(100)
    top.chips[0].repair()
    top.run(100)
    (points,) = json.loads(top.get("/trend.json").text)
    assert len(points) == 60
    assert [seconds for seconds, value in points if value is None] == [4020]
    assert {value for _, value in points} - {None} == {top.instrument.channels[0].record.microcelsius}
    assert points == sorted(points, key=lambda point: point[0])


def test_the_trend_ends_a_fault_when_it_ends_and_a_loose_lead_does_not_fill_it():
    trend = Trend()
    for seconds in range(0, 6000, 60):
        trend.add(seconds, 1)
    for seconds in range(6000, 6500):
        trend.add(seconds, 2 if seconds % 2 else None)
        (points,) = json.loads("".join(trends_json([trend])))
        assert points == sorted(points, key=lambda point: point[0])
    assert (points[-3:], len(points)) == ([[5940, 1], [6000, None], [6499, 2]], 60)


def test_a_download_whose_file_is_erased_meanwhile_fails(web, tmp_path):
    (tmp_path / "drive/log").mkdir(parents=True)
    for number in (1, 2, 3):
        records = [encode_record(1, 0x11, "", 1_800_000_000 + n, 10**6) for n in range(250)]
        (tmp_path / f"drive/log/{number:08}.rtl").write_bytes(encode_header(["a"]) + b"".join(records))
    top = web()
    client = http.client.HTTPConnection("127.0.0.1", top.web_port, timeout=30)
    client.request("GET", "/log.csv")
    while not select.select([client.sock], [], [], 0)[0]:
        top.loop.step()
    (tmp_path / "drive/log/00000003.rtl").unlink()
    with pytest.raises(http.client.IncompleteRead):
        top.during(lambda: client.getresponse().read())
    client.close()


@pytest.mark.parametrize("line", ["wifi_password: sesame", 'wifi = "Home sesame"'])
def test_a_login_that_was_typed_into_the_settings_is_not_served(web, line):
    text = web(line).get("/status.json").text
    assert ("sesame" in text, "a mistake in line 6" in text) == (False, True)


def test_the_page_is_served_whole_from_pieces_that_fit_a_heap_in_use(web):
    assert web().get("/").text == b"".join(PIECES).decode()
    assert max(map(len, PIECES)) <= 1024


def test_an_answer_that_runs_out_of_memory_is_reported_and_costs_no_other_client(web):
    def run_out():
        del top.instrument.troubles.standing
        raise MemoryError

    top = web("format = human")
    with (
        socket.create_connection(("127.0.0.1", top.web_port), 5) as waiting,
        socket.create_connection(("127.0.0.1", top.web_port), 5) as unlucky,
    ):
        top.run(0.5)
        top.instrument.troubles.standing = run_out
        unlucky.sendall(b"GET /metrics HTTP/1.1\r\n\r\n")
        assert "out of memory" in "".join(top.run(0.5))
        assert unlucky.recv(100) == b""
        waiting.sendall(b"GET /metrics HTTP/1.1\r\n\r\n")
        top.run(0.5)
        assert waiting.recv(100).startswith(b"HTTP/1.1 200")
    assert top.troubles() == ""
