"""Every figure of docs/performance.md, each part in a fresh process. It takes about a quarter of an hour.

.venv/bin/python -m benchmarks
"""

import subprocess
import sys

for part in ("speed", "scaling", "footprint", "load"):
    subprocess.run([sys.executable, "-m", f"benchmarks.{part}"], check=True)
