# Skew, derived columns, an array of templates, free text and an expr.
version: 1
seed: 7
tables:
  events:
    rows: 100000
    columns:
      join_key: { type: long, seeds: [0, 999] }
      skewed: { type: string, seeds: [0, 100], distribution: { normal: { mean: 50, sd: 1 } } }
      device: { type: long, unique: 5000, omit: true }
      device_id: { type: string, from: device, format: '0x%016x' }
      country: { type: string, from: device, values: [BR, DE, KE], weights: [6, 3, 1] }
      seen_at: { type: timestamp, range: ['2025-03-01 00:00:00', '2025-09-30 12:00:00'], step: 15 seconds }
      parcels: { type: array, length: [0, 4], items: { type: string, template: 'AA-dddddd' } }
      note: { type: string, length: 12, nulls: 0.2 }
      label: { expr: "concat(country, '/', device_id)" }
