"""Run a command under a clock: launcher.py REPORT SECONDS WORK_SECONDS COMMAND...

A new process inherits its parent's peak memory, so the parent of a measured one must be small, like this.
The command has SECONDS. If it prints the line ``begin``, it has WORK_SECONDS until it prints ``end``, and
then SECONDS again. Other output is passed on.
"""

import contextlib
import json
import os
import signal
import sys
import time


def main() -> None:
    report, seconds, work_seconds, *command = sys.argv[1:]
    allowed = {b"begin\n": float(work_seconds), b"end\n": float(seconds)}
    reader, writer = os.pipe()
    start = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, writer, 1)])
    os.close(writer)
    stopped, working = False, False

    def stop(*_: object) -> None:
        nonlocal stopped
        stopped = True
        with contextlib.suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)

    for cause in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(cause, stop)
    signal.setitimer(signal.ITIMER_REAL, float(seconds))
    with open(reader, "rb") as lines:
        for line in lines:
            if line in allowed:
                working = line == b"begin\n"
                signal.setitimer(signal.ITIMER_REAL, allowed[line])
            else:
                sys.stdout.buffer.write(line)
    _, status, usage = os.wait4(child, 0)
    signal.setitimer(signal.ITIMER_REAL, 0)
    facts = {
        "seconds": time.perf_counter() - start,
        "cpu": usage.ru_utime + usage.ru_stime,
        "mib": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        "status": os.waitstatus_to_exitcode(status),
        "stopped": stopped,
        "working": working,
    }
    with open(report, "w") as file:
        json.dump(facts, file)


if __name__ == "__main__":
    main()
