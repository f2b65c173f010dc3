# SPDX-License-Identifier: GPL-3.0-or-later
"""python tools/soak.py [FRAMES]: a narrow link with faults on, watched for errors and growth."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

OPTIONS = (
    "--rate 1.92M --channel eva --doppler 70 --snr 8 --cfo 5k --sfo 20 "
    "--feedback-loss 0.2 --feedback-ber 0.06 --sinr-noise 1 --json"
)
WARM_UP_SHARE = 0.1
ALLOWED_GROWTH = 0.05


def resident_kib(process_id: int) -> int:
    status = Path(f"/proc/{process_id}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0])


def main(frames: str = "1000000", *options: str) -> int:
    command = [str(Path(sys.executable).with_name("mimo-harq")), "loopback", "--frames", frames]
    sizes = []
    with subprocess.Popen([*command, *OPTIONS.split(), *options], stdout=subprocess.PIPE) as link:
        while link.poll() is None:
            with suppress(IndexError, subprocess.TimeoutExpired):
                sizes.append(resident_kib(link.pid))
                link.wait(0.5)
        output, _ = link.communicate()
    # The command compares every PDU with what was sent, and fails on a wrong byte.
    if link.returncode:
        return 1
    result, settled = json.loads(output), sizes[int(WARM_UP_SHARE * len(sizes)) :]
    lost, growth = result["users"][0]["lost_pdus"], max(settled) / settled[0] - 1
    print(
        f"{result['frames']:,} frames, {result['payload_bytes']:,} bytes checked, "
        f"{lost} PDUs lost, {result['retransmissions']:,} retransmissions, "
        f"{result['lost_reports']:,} reports lost"
    )
    print(f"Resident after warm-up: {settled[0] / 1024:.1f} MiB, then at most {growth:.1%} more")
    return int(lost > 0 or growth > ALLOWED_GROWTH)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
