// Spark quotes the value that it could not convert. A source's value is private, and a twin's is not.
import { expect, test } from 'vitest';
import { errorFromCauses } from '../../backends/spark/client/errors.ts';

const message = `[CAST_INVALID_INPUT] The value 'Ann' of the type "STRING" cannot be cast to "INT".`;
const causes = [{ kind: 'org.apache.spark.SparkNumberFormatException', message }];

test("a failed cast shows its value only if the statement made a twin's rows", () => {
  expect(errorFromCauses(causes).message).toBe('Spark failed: [CAST_INVALID_INPUT] The value …');
  expect(errorFromCauses(causes, true).message).toBe(`Spark failed: ${message}`);
});
