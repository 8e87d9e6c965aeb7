// No test may read or make the developer's own secret, or pick up their database settings.
for (const name of Object.keys(process.env)) if (/^(PG|MYSQL_)/.test(name)) delete process.env[name];
process.env.KEYTWIN_SECRET = 'the secret of the test suite';

// Nor may it reach a cloud, unless the user has named a project for that.
if (!process.env.KEYTWIN_LIVE_PROJECT) {
  for (const name of Object.keys(process.env))
    if (/^(GOOGLE_|GCLOUD_|CLOUDSDK_|GCE_)|_EMULATOR_HOST$|^https?_proxy$/i.test(name))
      delete process.env[name];
  process.env.METADATA_SERVER_DETECTION = 'none';
  const guard = new URL('loopback-only.js', import.meta.url).href;
  process.env.NODE_OPTIONS = `--import ${guard}`;
  await import(guard);
}

// Some tests import a module from the source or from dist/ without index.ts, which is what installs the backends.
await import('../../backends/registry.ts');
await import('../../dist/backends/registry.js');
