// Defines and validates the Google Cloud options that several commands share (project, location and API endpoints),
// and works out which endpoint each service uses.
import { text } from './options.js';

/** The options of every command that may use BigQuery or Cloud Storage. */
export interface CloudOptions {
  /** The project that runs jobs, and that holds a table named `dataset.table`. */
  project?: string;
  /** The location, such as US, that the datasets must be in. Default: wherever they are. */
  location?: string;
  /** Another address for BigQuery's API. No credentials are looked up for a loopback address, or sent to it. */
  apiEndpoint?: string;
  /** The same for Cloud Storage. Default: `apiEndpoint`, unless that names a BigQuery host. */
  storageEndpoint?: string;
}

export const PROJECT_PATTERN = /^([a-z\d.-]+:)?\w[\w-]*$/i;

const endpoint = text.refine(
  (given) => /^https?:\/\/[^@?#]+$/.test(given) && URL.canParse(given),
  'must be a URL such as http://127.0.0.1:9050',
);

export const cloudOptions = {
  project: text.regex(PROJECT_PATTERN, 'must be a project id such as my-project').optional(),
  location: text.regex(/^[\w-]+$/, 'must be a location such as US or europe-west1').optional(),
  apiEndpoint: endpoint.optional(),
  storageEndpoint: endpoint.optional(),
};
