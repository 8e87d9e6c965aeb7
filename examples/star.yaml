# A sales fact table and four dimensions. A few products sell most, and 2% of the sales name no known customer.
version: 1
seed: 11
tables:
  dates:
    rows: 365
    rowId: date_key
    primaryKey: [date_key]
    columns:
      day: { type: date, range: ['2025-01-01', '2025-12-31'], from: date_key, by: value }
      month: { type: int, expr: month(day) }
  stores:
    rows: 50
    primaryKey: [store_key]
    columns:
      store_key: { type: int, range: [1, 50] }
      city: { faker: location.city }
      region: { from: city, values: [north, south, east, west] }
  products:
    rows: 2000
    primaryKey: [product_key]
    columns:
      product_key: { type: int, range: [1, 2000] }
      name: { faker: commerce.productName }
      category: { values: [grocery, home, garden, toys, sport], weights: [40, 25, 15, 10, 10] }
  customers:
    rows: 20000
    primaryKey: [customer_key]
    columns:
      customer_key: { type: long, range: [100001, 120000] }
      name: { faker: person.fullName, stream: person }
      email: { faker: internet.email, stream: person }
  sales:
    rows: 1000000
    rowId: sale_id
    columns:
      date_key: { references: dates.date_key }
      store_key: { references: stores.store_key, distribution: normal }
      product_key: { references: products.product_key, distribution: { zipf: { exponent: 1.1 } } }
      customer_key: { references: customers.customer_key, orphans: 0.02, nulls: 0.1 }
      quantity: { type: int, range: [1, 12], distribution: { exponential: { sd: 2 } } }
      unit_price: { type: 'decimal(8,2)', range: [0.5, 300], from: product_key }
      amount: { type: 'decimal(12,2)', expr: quantity * unit_price }
