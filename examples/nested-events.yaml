# Click events with structs, arrays and maps, and the same detail once more as JSON text.
version: 1
seed: 5
tables:
  clicks:
    rows: 100000
    rowId: click_id
    columns:
      visitor: { type: long, unique: 4000, distribution: zipf, omit: true }
      user:
        fields:
          id: { type: string, from: visitor, prefix: u- }
          city: { from: visitor, faker: location.city }
          plan: { from: visitor, values: [free, team, enterprise], weights: [80, 17, 3] }
      clicked_at: { type: timestamp, range: ['2025-06-01 00:00:00', '2025-06-30 23:59:59'], step: 1 second }
      path: { template: '/\w|/\w/\w|/\w/ddddd' }
      basket:
        length: [0, 5]
        items:
          fields:
            sku: { template: AAA-dddd, unique: 800 }
            quantity: { type: int, range: [1, 9], distribution: { exponential: { sd: 1.5 } } }
            price: { type: 'decimal(8,2)', range: [0.99, 499.99] }
      experiments:
        length: [1, 3]
        key: { values: [checkout, search, banner, pricing] }
        value: { values: [control, variant] }
      referrer: { faker: internet.url, nulls: 0.35 }
      payload: { type: struct, from: [user, path, basket], json: true }
