// Redraws the README's picture from the report of `npm start`. The argument is the path of Chromium.
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

const browser = await chromium.launch({ executablePath: process.argv[2] });
try {
  const page = await browser.newPage({ viewport: { width: 1100, height: 886 } });
  await page.goto(new URL('../report.html', import.meta.url).href);
  await page.locator('figure svg').first().waitFor();
  await page.screenshot({ path: fileURLToPath(new URL('../docs/report.png', import.meta.url)) });
} finally {
  await browser.close();
}
