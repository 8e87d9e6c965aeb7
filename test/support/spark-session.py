"""One Spark session for many queries: a line of JSON with SQL in, a line of JSON with rows or an error out."""
import datetime
import decimal
import json
import sys

from pyspark.sql import SparkSession


def plain(value):
    if value is None or isinstance(value, (bool, str)):
        return value
    if isinstance(value, (bytes, bytearray)):
        return value.hex()
    if isinstance(value, dict):
        return plain(list(value.values()))
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, datetime.datetime):
        return plain(value.replace(tzinfo=None) - datetime.datetime(1970, 1, 1))
    if isinstance(value, datetime.date):
        return str((value - datetime.date(1970, 1, 1)).days)
    if isinstance(value, datetime.timedelta):
        return str(value // datetime.timedelta(microseconds=1))
    return format(value, "f") if isinstance(value, decimal.Decimal) else repr(value)


spark = SparkSession.builder.getOrCreate()
spark.sparkContext.setLogLevel("OFF")
for line in sys.stdin:
    try:
        frame = spark.sql(json.loads(line))
        # Through Arrow, since collect() loses the order of a map and fails in the year 1.
        columns = frame.toArrow().columns if frame.columns else []
        answer = {
            "rows": plain(list(zip(*(column.to_pylist() for column in columns)))),
            "columns": [{"name": field.name, "type": field.dataType.simpleString()} for field in frame.schema],
        }
    except Exception as error:
        answer = {"error": str(error)[:2000]}
    print(json.dumps(answer), flush=True)
