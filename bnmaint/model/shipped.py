"""The motifs and case studies that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def folder(name: str) -> Path:
    """Inside the package when installed from a wheel, beside it in a checkout."""
    packed = _PACKAGE / "shipped" / name
    return packed if packed.is_dir() else _PACKAGE.parent / name


def case_studies() -> dict[str, Path]:
    return {file.parent.name: file for file in sorted(folder("case_studies").glob("*/model.yaml"))}
