"""Reads [[label, schema, instance], ...] from a file, and fails if any instance is outside its schema."""

import json
import sys
from pathlib import Path

from jsonschema import Draft202012Validator

failed = False
for label, schema, instance in json.loads(Path(sys.argv[1]).read_text()):
    Draft202012Validator.check_schema(schema)
    for error in Draft202012Validator(schema).iter_errors(instance):
        failed = True
        print(f"{label}: {error.message[:500]}")
sys.exit(failed)
