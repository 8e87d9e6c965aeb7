# NVIDIA's join example: 100 million rows join 1,000 keys, and fall into 10 groups.
version: 1
tables:
  facts:
    rows: 1000
    columns:
      join_key: { type: long, seeds: [0, 999], distribution: distinct }
      value: double
      agg_key: { type: byte, seeds: [0, 9] }
  data:
    rows: 100000000
    columns:
      join_key: { type: long, seeds: [0, 999] }
      value: long
