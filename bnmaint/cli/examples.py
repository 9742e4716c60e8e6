import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import run


def examples(as_json: o.Json = False) -> None:
    """List the case studies. Any command takes the name of one as its model.

    Example: bnmaint examples
    """
    run(bnmaint.examples, as_json)
