"""Runs under wine: times cells of NSS_SPOT and bare COM calls, turn about, as VBA would make them.

Its arguments are xlwings' DLL, and a file of blocks by name. With a class id in place of those, it is the
bare server: pywin32's own, with one method that does nothing.
"""

import json
import statistics
import sys
import time
from pathlib import Path

# Short rounds, so that most are not interrupted by another process.
ROUNDS, CALLS_A_ROUND = 201, 3


def serve_bare(class_id):
    import pythoncom
    import pywintypes
    from win32com.server import policy, util

    class Bare:
        _public_methods_ = ("Nothing",)

        def Nothing(self, request=None):
            return [1, 1, 0.0]

    class Policy(policy.DefaultPolicy):
        def _CreateInstance_(self, _, interface):
            return util.wrap(Bare(), interface)

    policy.DefaultPolicy = Policy
    identifier = pywintypes.IID(class_id)
    factory = pythoncom.MakePyFactory(identifier)
    pythoncom.CoRegisterClassObject(
        identifier, factory, pythoncom.CLSCTX_LOCAL_SERVER, pythoncom.REGCLS_SINGLEUSE
    )
    pythoncom.PumpMessages()


def measure(blocks):
    sys.path.append(str(Path(__file__).parent))
    import relay

    from zcurve_xl.excel.addin.client import server_command

    def connected(command):
        relay.found = relay.Variant()
        complaint = relay.activate(command, 1)
        assert not complaint, complaint
        return relay.found

    def seconds(server, member, requests):
        relay.found, start = server, time.perf_counter()
        for request in requests:
            reply = relay.invoke(member, request)
            while reply.kind in (relay.EMPTY, relay.NULL):
                reply = relay.invoke("Outcome")
        taken = time.perf_counter() - start
        assert isinstance(relay.plain(reply)[2], float), relay.plain(reply)
        return taken / len(requests)

    ours = connected(server_command(sys.executable))
    bare = connected(f'"{sys.executable}" "{__file__}" $(CLSID)')
    for name, block in blocks.items():
        rounds = []
        for first in range(0, (1 + ROUNDS) * CALLS_A_ROUND, CALLS_A_ROUND):
            # As when a formula is dragged down: one block, and a maturity that no call has had.
            years = [0.5 + step / 50 for step in range(first, first + CALLS_A_ROUND)]
            formats_read = [0, 1, 1, 0, "", 1, 1, 1, 0, ""]
            requests = [relay.as_array(["NSS_SPOT", block, [[it]], None, formats_read]) for it in years]
            empty = [None] * len(requests)
            turns = ((ours, None, requests), (bare, "Nothing", requests), (bare, "Nothing", empty))
            rounds.append([seconds(*turn) for turn in turns])
        # The first round loads what the function needs.
        times = map(statistics.median, zip(*rounds[1:], strict=True))
        ratios = [statistics.median(it[0] / it[peer] for it in rounds[1:]) for peer in (1, 2)]
        print("ROW", json.dumps([name, len(block), *times, *ratios]), flush=True)


if __name__ == "__main__":
    if sys.argv[1].startswith("{"):
        serve_bare(sys.argv[1])
    else:
        measure(json.loads(Path(sys.argv[2]).read_text()))
