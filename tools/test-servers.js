// Installs MySQL 8.4, and PostgreSQL 18 with pgvector, from conda-forge: about 450 MB. The tests start them.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { CONDA_SERVERS, condaPrograms, SERVERS_FOLDER } from '../test/support/programs.js';

const NO_MICROMAMBA = `micromamba is not installed, and MySQL 8.4 and PostgreSQL 18 are installed with it.
It is one program that needs no setup. Get it with \`brew install micromamba\`, or as described at
https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html, put it on your PATH, and run this again.`;

for (const [name, { packages }] of Object.entries(CONDA_SERVERS)) {
  if (condaPrograms(name)) continue;
  const flags = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge'];
  const { status, error } = spawnSync(
    'micromamba',
    ['create', ...flags, '--prefix', join(SERVERS_FOLDER, name), ...packages],
    { stdio: 'inherit' },
  );
  if (status === 0) continue;
  console.error(error?.code === 'ENOENT' ? NO_MICROMAMBA : `Could not install ${name}: micromamba failed.`);
  process.exit(1);
}
