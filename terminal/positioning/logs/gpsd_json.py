"""gpsd's reports, a line each, as `gpspipe -w`, `gpsdecode`, a polling client and our recorder write them."""

import json
from collections import defaultdict

from radioblock.files.account import Account
from radioblock.language import tr
from terminal.positioning.logs.log import RECORDS, Log
from terminal.positioning.receiver.readings import Reading
from terminal.positioning.receiver.reports import Reports


def read_gpsd_json(text: str) -> Log:
    log, devices = Log(), defaultdict[str, Reports](Reports)

    def keep(device: str, readings: list[Reading]) -> None:
        for reading in readings:
            reading.device = device
        log.readings += readings

    other_kind = tr("Records of this kind are not needed.")
    with Account(RECORDS, log.notes) as account:
        for number, line in enumerate(text.splitlines(), start=1):
            if "{" not in line or line.startswith(("#", "$")):
                if line.strip():
                    account.leave_out(str(number), tr("It holds no report of gpsd's."))
                continue
            try:
                report = json.loads(line[line.index("{") :])
                kind = report.get("class")
                reports = (*report.get("gst", ()), *report.get("tpv", ())) if kind == "POLL" else (report,)
                for each in reports:
                    device = str(each.get("device", ""))
                    keep(device, devices[device].feed(each))
            except (ValueError, TypeError, AttributeError, RecursionError):
                log.leave_out(line, str(number), account)
                continue
            if kind not in ("TPV", "GST", "POLL"):
                account.leave_out(str(kind or number)[:20], other_kind)
            elif any("time" in each for each in reports):
                account.use(str(number))
            else:
                account.leave_out(str(number), tr("It has no time."))
    for device, reader in devices.items():
        keep(device, reader.finish())
    return log
