# Twenty million events from 100,000 devices. A device keeps its attributes in all its events.
version: 1
seed: 42
tables:
  events:
    rows: 20000000
    rowId: event_id
    columns:
      device: { type: long, unique: 100000, omit: true }
      device_id: { type: string, from: device, format: '0x%013x' }
      country:
        from: device
        values: [CN, US, FR, CA, IN, JM, IE, PK, GB, IL, AU, SG, ES, GE, MX, ET, SA, LB, NL]
        weights: [1300, 365, 67, 38, 1300, 3, 7, 212, 67, 9, 25, 6, 47, 83, 126, 109, 58, 8, 17]
      manufacturer:
        { from: device, values: [Northwind Sensors, Acme Grid, Lakeside Labs, Orbit Works, Tern Devices] }
      line: { from: [manufacturer, device], values: [atlas, beacon, comet, drift, ember], omit: true }
      series: { type: int, from: device, range: [1, 11], omit: true }
      model: { from: [line, series], format: '%s#%d' }
      event_type:
        {
          values: [activation, deactivation, plan change, telecoms activity, internet activity, device error],
        }
      battery: { type: double, range: [0, 100], step: 0.5, distribution: { beta: { alpha: 5, beta: 2 } } }
      event_time: { type: timestamp, range: ['2025-01-01 00:00:00', '2025-12-31 23:59:00'], step: 1 minute }
