// These rules guess a numeric column's plausible range and decimal places from a name such as `price`, `age` or
// `latitude`.

import {
  between,
  either,
  isWhole,
  measure,
  mentions,
  noHint,
  type HintRule,
  type HintRules,
} from './rule.js';

const wholeOr = (whole: HintRule, otherwise: HintRule): HintRule =>
  either(({ type }) => isWhole(type), whole, otherwise);

/** A fraction from 0 to `most`, or the same as a percentage in a column of whole numbers. */
const share = (most: number): HintRule => wholeOr(between(0, most * 100), between(0, most, 2));

const fromZero =
  (most: number): HintRule =>
  () => ({ kind: 'number', range: [0, most], decimals: 0, isMeasure: false, hasZero: true });

export const COUNT = measure(0, 1000);
export const DURATION = measure(1, 3600);
export const FLAG = fromZero(1);

/** Unlike other rules, these also match at the start of a name, as in `amount_paid`. */
export const MEASURES: HintRules = {
  'price, cost, fare, msrp': measure(1, 1000, 2),
  'amount, amt, total, subtotal, revenue, sales, payment, paid, spend, profit, refund, charge': measure(
    1,
    10_000,
    2,
  ),
  'balance, bal, budget, credit limit': measure(0, 50_000, 2),
  'fee, tax, tip, freight, surcharge, toll, commission': measure(0, 100, 2),
  'salary, income, compensation': measure(20_000, 200_000, 2),
  'wage, hourly rate': measure(10, 150, 2),
  'quantity, qty': measure(1, 50),
  'count, cnt, stock, inventory, view, click, like, impression, visit, vote, follower': COUNT,
  'discount, tax rate, interest rate, discount rate': share(0.3),
  'percent, percentage, pct, humidity': between(0, 100, 1),
  'rating, star': between(1, 5, 1),
  score: between(0, 100, 1),
  age: between(18, 90),
  'duration, elapsed, latency': DURATION,
  weight: measure(1, 100, 2),
  distance: measure(1, 500, 2),
  'temperature, temp': between(-10, 40, 1),
};

export const NUMBERS: HintRules = {
  'ratio, probability, fraction, share, confidence': share(1),
  rate: either(mentions('rental daily nightly room pay'), measure(1, 100, 2), share(1)),
  'fare amount': measure(3, 150, 2),
  'fee amount, tax amount, tip amount, toll amount, discount amount, discount amt, shipping cost': measure(
    0,
    100,
    2,
  ),
  'unit sold': measure(1, 50),
  'type, status, kind, level, class, tier, mode, method, category, group': wholeOr(between(1, 5), noHint),
  'exchange rate': between(0.5, 2, 4),
  'heart rate': between(50, 180),
  'credit score': between(300, 850),
  'passenger count, guest count': between(1, 6),
  population: measure(1000, 10_000_000),
  'height, width, length, depth': measure(1, 200, 1),
  'byte, file size': measure(1000, 10_000_000),
  millisecond: measure(1000, 600_000),
  'year, yr': between(1990, 2025),
  'birth year': between(1940, 2005),
  'quarter, qoy, year quarter': between(1, 4),
  'month, moy, year month': between(1, 12),
  'week, week number, year week': between(1, 52),
  // Days up to 28 are valid whatever the row's month is.
  'day, dom, month day': between(1, 28),
  'weekday, dow, week day': between(1, 7),
  'year day': between(1, 365),
  'hour, day hour': fromZero(23),
  'minute, second': fromZero(59),
  'line number, line no, line num': between(1, 7),
  priority: between(1, 5),
  'latitude, lat': between(-90, 90, 6),
  'longitude, lon, lng, long': between(-180, 180, 6),
  'altitude, elevation': between(0, 3000, 1),
  'zip, zip code, postal code, postcode, post code': wholeOr(between(10_000, 99_999), noHint),
  'phone, phone number, mobile number': wholeOr(between(2_002_000_000, 9_899_999_999), noHint),
  port: between(1024, 65_535),
  'http status, http status code, status code, response code': () => ({
    kind: 'options',
    options: { values: [200, 201, 204, 301, 400, 401, 403, 404, 500], weights: [75, 5, 3, 3, 3, 2, 2, 5, 2] },
  }),
  'flag, active, enabled, deleted, verified': FLAG,
};
