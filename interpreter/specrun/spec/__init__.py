"""Loading and validating a spec, with the position of every value kept for messages."""

from specrun.spec.document import Fields, Scalar
from specrun.spec.files import SpecFile, bundled_specs, schema_path
from specrun.spec.load import load_spec, salvage_spec, spec_from_record, spec_to_record
from specrun.spec.model import Entry, Spec

__all__ = [
    "Entry",
    "Fields",
    "Scalar",
    "Spec",
    "SpecFile",
    "bundled_specs",
    "load_spec",
    "salvage_spec",
    "schema_path",
    "spec_from_record",
    "spec_to_record",
]
