// Decides which address the BigQuery and Cloud Storage clients call, and whether it may be sent credentials.
import { InputError } from '../../src/errors/input-error.js';
import type { CloudOptions } from '../../src/options/cloud.js';

interface Endpoint {
  /** This is undefined where Google's own endpoint is used. */
  url?: string;
  isLoopback: boolean;
}

export function endpointOf(service: 'bigquery' | 'storage', options: CloudOptions): Endpoint {
  const { apiEndpoint, storageEndpoint } = options;
  const isShared = apiEndpoint !== undefined && !new URL(apiEndpoint).hostname.includes('bigquery');
  const given =
    service === 'bigquery' ? apiEndpoint : (storageEndpoint ?? (isShared ? apiEndpoint : undefined));
  if (given === undefined) return { isLoopback: false };
  const { hostname, protocol } = new URL(given);
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  if (!isLoopback && protocol !== 'https:') {
    throw new InputError(
      `${given} would get your credentials unencrypted. Give an https:// or a loopback endpoint.`,
    );
  }
  return { url: given.replace(/\/+$/, ''), isLoopback };
}
