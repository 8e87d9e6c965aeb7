// A real Kafka broker from Apache's jars, in KRaft mode on loopback. The tests that use it also restart it.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from './services.js';
import { KAFKA_JARS, listening } from './tools.js';

const JAVA = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-Xmx400m', '-cp', join(KAFKA_JARS, '*')];

export async function startKafka() {
  const folder = mkdtempSync(join(tmpdir(), 'keytwin-kafka-'));
  const [port, controller] = [await freePort(), await freePort()];
  const settings = join(folder, 'server.properties');
  writeFileSync(
    settings,
    `process.roles=broker,controller
node.id=1
controller.quorum.voters=1@127.0.0.1:${controller}
listeners=PLAINTEXT://127.0.0.1:${port},CONTROLLER://127.0.0.1:${controller}
advertised.listeners=PLAINTEXT://127.0.0.1:${port}
controller.listener.names=CONTROLLER
log.dirs=${join(folder, 'data')}
num.partitions=3
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
group.initial.rebalance.delay.ms=0
log.cleaner.dedupe.buffer.size=2000000
broker.session.timeout.ms=3000
broker.heartbeat.interval.ms=500
`,
  );
  const format = [
    'kafka.tools.StorageTool',
    'format',
    '--cluster-id',
    'a2V5dHdpbi10ZXN0cy0wMQ',
    '--config',
    settings,
  ];
  await promisify(execFile)('java', [...JAVA, ...format]);
  const stops = [];
  const kill = () => Promise.all(stops.splice(0).map((stop) => stop()));
  const start = () => listening(port, 'java', [...JAVA, 'kafka.Kafka', settings], stops);
  async function stop() {
    await kill();
    rmSync(folder, { recursive: true, force: true });
  }
  const address = await start().catch((error) => stop().then(() => Promise.reject(error)));
  return { address, kill, start, stop };
}
