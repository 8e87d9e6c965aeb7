// The source of the Python program that `spark-submit` runs as Spark's driver. It answers keytwin's requests (see
// runner.ts), which arrive on a Unix socket as one line of JSON each.
/**
 * The program only calls the JVM, so the executors need no Python. When the socket closes, however keytwin ended, it
 * stops Spark and removes the temporary paths.
 */
export const DRIVER = String.raw`
import json, os, socket, sys, threading, time

link = socket.socket(socket.AF_UNIX)
link.connect(sys.argv[1])
sending = threading.Lock()
spark = None
temporary = []

def send(**message):
    with sending:
        link.sendall(json.dumps(message, default=str).encode() + b"\n")

def start(settings, usesCatalog):
    global spark
    from pyspark import SparkConf, SparkContext
    from pyspark.sql import SparkSession
    SparkContext._ensure_initialized()
    builder = SparkSession.builder
    # The catalog that spark-sql would open.
    if usesCatalog and not SparkConf().contains("spark.sql.catalogImplementation"):
        utils = SparkContext._jvm.java.lang.Thread.currentThread().getContextClassLoader()
        if utils.getResource("org/apache/hadoop/hive/conf/HiveConf.class"):
            builder = builder.enableHiveSupport()
    for name, value in settings:
        builder = builder.config(name, value)
    spark = builder.getOrCreate()
    threading.Thread(target=watch, daemon=True).start()
    return spark.version

def watch():
    tracker = spark.sparkContext.statusTracker()
    while True:
        time.sleep(1)
        stages = [stage for stage in map(tracker.getStageInfo, tracker.getActiveStageIds()) if stage]
        if stages:
            send(tasks=[sum(s.numCompletedTasks for s in stages), sum(s.numTasks for s in stages)])

def run(sql, step):
    spark.sparkContext.setJobDescription(step)
    spark.sql(sql)

def describe(sql):
    return json.loads(spark.sql(sql)._jdf.schema().json())["fields"]

def rows(sql, step):
    spark.sparkContext.setJobDescription(step)
    frame = spark.sql(sql)
    fields = json.loads(frame._jdf.schema().json())["fields"]
    texts = frame.toDF(*["c%d" % i for i in range(len(fields))]).selectExpr(
        "to_json(array(%s))" % ", ".join("CAST(c%d AS STRING)" % i for i in range(len(fields))))
    return {"fields": fields, "rows": [json.loads(row[0]) for row in texts.collect()]}

def hide(view, text):
    # As the data of a relation, which no plan prints. A literal or a parameter would show in each.
    jvm = spark._jvm
    data = spark._jsparkSession.createDataset(
        jvm.java.util.Collections.singletonList(text), jvm.org.apache.spark.sql.Encoders.STRING())
    data.createOrReplaceTempView(view)

def keep(view, sql):
    frame = spark.sql(sql).persist()
    frame.count()
    spark._jsparkSession.createDataFrame(frame._jdf.rdd(), frame._jdf.schema()).createOrReplaceTempView(view)

def located(url):
    path = spark._jvm.org.apache.hadoop.fs.Path(url)
    return path.getFileSystem(spark._jsparkSession.sessionState().newHadoopConf()), path

def entries(url):
    system, path = located(url)
    if not system.exists(path):
        return None
    return [{"name": one.getPath().getName(), "isFolder": one.isDirectory(), "bytes": one.getLen()}
            for one in system.listStatus(path)]

def firstMatch(pattern):
    system, path = located(pattern)
    found = system.globStatus(path)
    return found[0].getPath().toString() if found else None

def move(url, to):
    system, path = located(url)
    target = located(to)[1]
    system.mkdirs(target.getParent())
    if system.exists(target) or not system.rename(path, target):
        raise OSError("cannot move %s to %s" % (url, to))

def remove(url):
    system, path = located(url)
    system.delete(path, True)

def removeAtEnd(url):
    temporary.append(url)

def fault(error):
    cause = getattr(error, "java_exception", None) or getattr(error, "_origin", None)
    causes = []
    while cause is not None and len(causes) < 20:
        causes.append({"kind": cause.getClass().getName(), "message": cause.getMessage() or ""})
        cause = cause.getCause()
    return causes or [{"kind": type(error).__name__, "message": str(error)}]

ACTIONS = {f.__name__: f for f in [start, run, describe, rows, hide, keep, entries, firstMatch, move, remove, removeAtEnd]}

def answer(request):
    try:
        send(id=request["id"], result=ACTIONS[request["action"]](*request["args"]))
    except Exception as error:
        try:
            causes = fault(error)
        except Exception:
            os._exit(1)
        send(id=request["id"], causes=causes)

try:
    for line in link.makefile(encoding="utf-8"):
        threading.Thread(target=answer, args=[json.loads(line)], daemon=True).start()
finally:
    try:
        if spark:
            places = [located(url) for url in temporary]
            spark.stop()
            for system, path in places:
                system.delete(path, True)
    finally:
        os._exit(0 if spark else 1)
`;
