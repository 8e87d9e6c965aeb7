"""Runs a command line, and prints what it cost as bench/task.js does."""
import json
import resource
import subprocess
import sys

subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
per_mib = 2**20 if sys.platform == "darwin" else 2**10
print(json.dumps({"cpu": usage.ru_utime + usage.ru_stime, "peakMiB": usage.ru_maxrss / per_mib}))
