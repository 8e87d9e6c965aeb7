// Renders the report of `verify` as one self-contained HTML page, with its data, script and style sheet inline.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { ReportData } from './data.js';

/**
 * The first bytes of every report, by which an earlier report is recognised before it is replaced. They must never
 * change.
 */
export const OPENING = '<!doctype html>\n<!-- keytwin report -->\n';

function bundled(name: string): Promise<string> {
  return readFile(createRequire(import.meta.url).resolve(`#report/${name}`), 'utf8');
}

/**
 * Users' text appears only in the JSON, where every `<` is escaped so that it cannot end the script element. The
 * content security policy lets the page fetch nothing.
 */
export async function pageOf(data: ReportData): Promise<string> {
  const [script, style] = await Promise.all([bundled('main.js'), bundled('style.css')]);
  const digest = createHash('sha256').update(script).digest('base64');
  const { headline, detail } = data.verdict;
  return `${OPENING}<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${digest}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>keytwin: ${headline}</title>
<style>${style}</style>
</head>
<body>
<noscript><h1>${headline}</h1><p>${detail} The rest of this report needs JavaScript.</p></noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
