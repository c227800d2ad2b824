"""Every figure of docs/performance.md, each part in a fresh process. It takes about 20 minutes.

.venv/bin/python -m benchmarks
"""

import subprocess
import sys

for part in ("speed", "calls", "forecast_speed", "scaling", "footprint", "load", "limits"):
    subprocess.run([sys.executable, "-m", f"benchmarks.{part}"], check=True)
