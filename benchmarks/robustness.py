"""Send seeded SSML, Markdown and voice names to a new service on loopback, and count its answers.

python benchmarks/robustness.py [REQUESTS [SEED]]
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from generated_requests import send_generated
from serving import send, service_process
from signalling import children


def main(count=1000, seed=1):
    with service_process() as (process, address):
        send(address, "/status").read()
        workers = children(process.pid)
        statuses, faults = send_generated(address, count, seed)
        for fault in faults:
            print(*fault)
        print(f"{count} requests: {', '.join(f'{n} with {status}' for status, n in statuses.most_common())}")
        print(f"Afterwards /say answers {send(address, '/say', 'Still here.').status}.")
        print("Its worker never crashed." if children(process.pid) == workers else "Its worker was replaced.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
