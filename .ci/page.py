"""Starts a command that serves a page, and fetches the page with every script and style that it leads to."""

import re
import subprocess
import sys
import urllib.request
from urllib.parse import urljoin

NAMED = re.compile(r'(?:src=|href=|from )"([./][^"]+)"')

with subprocess.Popen(
    [*sys.argv[1:], "--port=0", "--no-browser"], stdout=subprocess.PIPE, text=True
) as server:
    try:
        found = [re.findall(r"http\S+/", server.stdout.readline())[0]]
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for address in found:
            named = (urljoin(address, each) for each in NAMED.findall(opener.open(address).read().decode()))
            found += sorted(set(named) - set(found))
        assert any(each.endswith("graph.js") for each in found), found
    finally:
        server.terminate()
