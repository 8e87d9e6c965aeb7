"""Fits SDV's multi-table synthesiser to the CSV files of one folder, and samples into another."""
import json
import sys
from pathlib import Path

import pandas
from sdv.metadata import Metadata
from sdv.multi_table import HMASynthesizer

source, output, links = Path(sys.argv[1]), Path(sys.argv[2]), json.loads(sys.argv[3])
tables = {path.stem: pandas.read_csv(path) for path in source.glob("*.csv")}
described = Metadata.detect_from_dataframes(tables, infer_keys=None).to_dict()
described["relationships"] = []
for child, parent in links:
    key = f"{parent}_id"
    described["tables"][parent]["primary_key"] = key
    for table in (child, parent):
        described["tables"][table]["columns"][key] = {"sdtype": "id"}
    described["relationships"].append(
        {"parent_table_name": parent, "parent_primary_key": key, "child_table_name": child, "child_foreign_key": key}
    )

synthesiser = HMASynthesizer(Metadata.load_from_dict(described), verbose=False)
synthesiser.fit(tables)
output.mkdir(exist_ok=True)
for name, rows in synthesiser.sample_scale(1.0).items():
    rows.to_csv(output / f"{name}.csv", index=False)
