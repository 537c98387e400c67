"""Prints each place where a YAML file is outside the schema that its first line names."""

import json
import sys
from pathlib import Path

import yaml
from jsonschema import Draft7Validator

for path in map(Path, sys.argv[1:]):
    text = path.read_text()
    link = text.splitlines()[0].split("$schema=")[1]
    schema = json.loads((path.parent / link).read_text())
    Draft7Validator.check_schema(schema)
    for error in Draft7Validator(schema).iter_errors(yaml.safe_load(text)):
        print(f"{path}: {error.json_path}")
