"""gpsd's reports, a line each, as `gpspipe -w`, `gpsdecode`, a polling client and our recorder write them."""

import json
from collections import defaultdict

from terminal.positioning.logs.log import Log
from terminal.positioning.receiver.readings import Reading
from terminal.positioning.receiver.reports import Reports


def read_gpsd_json(text: str) -> Log:
    log, devices = Log(), defaultdict[str, Reports](Reports)

    def keep(device: str, readings: list[Reading]) -> None:
        for reading in readings:
            reading.device = device
        log.readings += readings

    for line in text.splitlines():
        if "{" not in line or line.startswith(("#", "$")):
            continue
        try:
            report = json.loads(line[line.index("{") :])
            is_a_poll = report.get("class") == "POLL"
            for each in (*report.get("gst", ()), *report.get("tpv", ())) if is_a_poll else (report,):
                device = str(each.get("device", ""))
                keep(device, devices[device].feed(each))
        except (ValueError, TypeError, AttributeError, RecursionError):
            log.skip(line)
    for device, reports in devices.items():
        keep(device, reports.finish())
    return log
