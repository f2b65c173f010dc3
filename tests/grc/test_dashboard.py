# SPDX-License-Identifier: GPL-3.0-or-later
import os

import pytest
from gnuradio.mimo_harq import ChannelConfig, LinkConfig, SimulationResult
from gnuradio.mimo_harq.display.history import Fate, History
from gnuradio.mimo_harq.simulation.runs import Method, Point, measure_run
from support.command import error_line, finish, run, started
from support.grc import compile_example

DRIVER = """
import runpy, sys
from PyQt5 import Qt
from gnuradio.mimo_harq.schemes.layered import Msarq

application = Qt.QApplication([])
flowgraph = runpy.run_path(sys.argv[1])["mimo_harq_dashboard"](feedback_address=sys.argv[2])
flowgraph.start()
flowgraph.show()
sender, receiver = flowgraph.transmitter.harq._control.link, flowgraph.receiver.harq._control.link

def carry(frames):
    first, delivered = receiver.statistics.frames, receiver.delivery.delivered_bytes
    while receiver.statistics.frames < first + frames:
        application.processEvents(Qt.QEventLoop.WaitForMoreEvents)
    assert receiver.delivery.delivered_bytes > delivered

carry(100)
assert receiver.snr_db > 9
flowgraph.set_snr(2)
flowgraph.set_doppler(50)
flowgraph.set_scheme("msarq")
flowgraph.set_detector("zf")
carry(300)
assert receiver.snr_db < 9
assert isinstance(sender.users[0].scheme, Msarq)
flowgraph.view.widget.refresh()
assert flowgraph.view.widget.history.densities
assert flowgraph.height() > 700
flowgraph.stop()
flowgraph.wait()
"""


def test_settings_change_while_the_dashboard_runs(tmp_path):
    python, flowgraph = compile_example("dashboard", tmp_path)
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    with started(
        [python, "-c", DRIVER, flowgraph, f"ipc://{tmp_path}/feedback"], env=environment
    ) as process:
        finish(process)


def test_the_dashboard_opens_from_the_command_line():
    options = "loopback --rate 1.92M --frames 1500 --dashboard"
    shown = run(options, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"})
    assert b"Traceback" not in shown.stderr
    assert shown.stdout.startswith(b"Delivered")
    assert "no display" in error_line(options, env={"QT_QPA_PLATFORM": "xcb"})


def test_the_history_agrees_with_the_simulators_own_counts():
    point = Point(
        LinkConfig(rate="1.92M"), ChannelConfig(channel="eva", doppler=70), Method(frames=1000)
    )
    loop, history = point.new_loop(), History(point.link)
    while grant := loop.next_grant():
        for arrival in loop.send(grant):
            history.add(arrival.detection)
    truth = SimulationResult(point, [measure_run(point)], 0)
    goodput, snr_db, delay_ms, loss = history.readouts()
    assert goodput == pytest.approx(truth._totals["block_bits"] / 1e6, rel=0.03)
    assert (snr_db, loss) == (pytest.approx(15, abs=1.5), pytest.approx(0, abs=0.5))
    assert 1 < delay_ms < 1e3 * truth["mean_delay_s"]
    fates = {event.fate for event in history.events}
    assert fates == set(Fate)
