"""Start `ttsprosody-espeak`: through the service if one is named, and otherwise in this process.

This is outside `cli`, whose import alone takes longer than espeak-ng needs for a sentence.
"""

import os
import sys


def main() -> None:
    """Run the `ttsprosody-espeak` command."""
    unspoken, header_sent = b"", False
    try:
        if os.name == "posix" and (address := os.environ.get("TTSPROSODY_SERVICE")):
            from ttsprosody.service.espeak_relay import EspeakRelay

            relay = EspeakRelay(address)
            if relay.run(sys.argv[1:]):
                os._exit(0)  # all is flushed, and Python's normal shutdown would take milliseconds
            unspoken, header_sent = bytes(relay.unspoken), relay.header_sent
        from ttsprosody.cli import espeak
    except ModuleNotFoundError as error:
        print(f"ttsprosody-espeak: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    espeak.main(unspoken, header_sent)


if __name__ == "__main__":
    main()
