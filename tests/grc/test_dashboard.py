# SPDX-License-Identifier: GPL-3.0-or-later
import os

from support.command import finish, started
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
assert receiver.snr_db > 14
flowgraph.set_snr(5)
flowgraph.set_doppler(50)
flowgraph.set_scheme("msarq")
flowgraph.set_detector("zf")
carry(300)
assert receiver.snr_db < 12
assert isinstance(sender.users[0].scheme, Msarq)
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
