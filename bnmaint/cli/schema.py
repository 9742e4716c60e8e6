import json

import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import messages


def schema(files: o.MotifFiles = None, as_json: o.Json = False) -> None:
    """Print the JSON Schema with which an editor completes and checks a model file.

    Example: bnmaint schema > bnmaint.schema.json
    """
    with messages():
        print(json.dumps(bnmaint.schema(files=files or ()), indent=None if as_json else 1))
