import bnmaint
from bnmaint.cli import options as o
from bnmaint.cli.running import run, show_progress


def compare(
    model: o.ModelFile,
    scenario: o.Scenario = None,
    settings: o.Settings = None,
    at: o.At = None,
    top_gate: o.TopGate = None,
    engine: o.Engine = None,
    tolerance: o.Tolerance = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    plot: o.Plot = None,
    as_json: o.Json = False,
) -> None:
    """What if we change this? Every scenario, or the one named, beside the model as written.

    Example: bnmaint compare water_heater
    """
    run(
        lambda: bnmaint.compare(
            **o.variant(model, scenario, settings, at, top_gate),
            engine=engine,
            tolerance=tolerance,
            seed=seed,
            workers=workers,
            progress=show_progress,
        ),
        as_json,
        plot,
    )
