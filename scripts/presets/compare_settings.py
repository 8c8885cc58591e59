"""Show what some settings gain or cost on development data, in accuracy and in work.

    python -m scripts.presets.compare_settings chunker '{"price": 0}' '{"price": 1e-3}'

Of `price`, `cutoff` and `min_runner_up`, an `accuracy` preset takes the highest value that costs
less than 0.05. The parser's `candidates`, and how few trees its first stage needs, are chosen so
too, within the 0.1 by which its mean LAS varies. Its `efficiency` has the same trees, at a price
that keeps it ahead of UDPipe's parser on average.
"""

import argparse
import json
from pathlib import Path

from scripts.presets.parts import PARTS, encoding_once, measure, read_corpora


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("settings", type=json.loads, nargs="+", help="each as JSON")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    with encoding_once(options.part):
        for corpus, (docs, dev) in read_corpora(options.part, options.data).items():
            for settings in options.settings:
                found = measure(options.part, settings, docs, dev)
                print(corpus, json.dumps(settings)[:80], *found, sep="\t", flush=True)


if __name__ == "__main__":
    main()
