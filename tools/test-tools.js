// Installs what the BigQuery, Cloud Storage, Avro, Spark, Delta and Kafka tests need into test/tools: about 1 GB.
// It needs Python, Java 17 or later, and Maven.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const cwd = fileURLToPath(new URL('../test/tools', import.meta.url));
// Maven runs for seconds, so Java's slower compiler would never pay.
const env = { MAVEN_OPTS: '-XX:TieredStopAtLevel=1', ...process.env };

const INSTALLS = {
  ZetaSQL: ['npm ci --ignore-scripts --no-audit --no-fund'],
  'the Python packages': [
    'python3 -m venv venv',
    'venv/bin/pip install --quiet --disable-pip-version-check --requirement requirements.txt',
  ],
  Kafka: [
    'mvn --batch-mode --quiet org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies -DoutputDirectory=kafka',
  ],
};

async function install(name, commands) {
  for (const [program, ...args] of commands.map((command) => command.split(' '))) {
    const [code] = await once(spawn(program, args, { cwd, env, stdio: 'inherit' }), 'exit').catch((error) => [
      error.code,
    ]);
    if (code === 0) continue;
    console.error(
      `Could not install ${name}: ${program} ${code === 'ENOENT' ? 'is not installed' : 'failed'}.`,
    );
    process.exitCode = 1;
    return;
  }
}

await Promise.all(Object.entries(INSTALLS).map(([name, commands]) => install(name, commands)));
