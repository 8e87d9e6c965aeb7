export * from '../histogram/positions.js';
