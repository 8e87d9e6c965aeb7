// These rules guess from a text column's name that it holds web and computing values (URLs, IP addresses, hashes, file
// names) or free text (titles, comments). vocabulary.ts merges them with the other rule tables.

import {
  hasSibling,
  either,
  faker,
  labels,
  lengthOf,
  mentions,
  noHint,
  type HintContext,
  type HintRule,
  type HintRules,
} from './rule.js';

const isOnChain = (context: HintContext): boolean =>
  mentions('ethereum eth blockchain')(context) || hasSibling('gas miner wei')(context);

/** On a blockchain, hashes and addresses are Ethereum's. */
export const onChain = (name: string, otherwise: HintRule): HintRule =>
  either(isOnChain, faker(name), otherwise);

/** A filler word and its following space are seldom longer than this. */
const WORD_WIDTH = 10;

function prose(mostSentences: number): HintRule {
  return ({ type }) => {
    const wordsThatFit = Math.floor(lengthOf(type) / WORD_WIDTH);
    const most = Math.max(1, Math.min(12, wordsThatFit));
    const sentences = Math.max(1, Math.min(mostSentences, Math.floor(wordsThatFit / most)));
    const words = [Math.ceil(most / 3), most] as const;
    return {
      kind: 'options',
      options: { text: wordsThatFit < 3 ? { words } : { sentences: [1, sentences], words } },
    };
  };
}

const hash: HintRule = (context) => {
  const name = { 32: 'string.md5', 40: 'string.sha1' }[lengthOf(context.type)] ?? 'string.sha256';
  return onChain('finance.ethereumHash', faker(name))(context);
};

export const COMPUTING: HintRules = {
  'url, uri, link, href, referrer, referer, permalink, endpoint': faker('internet.url'),
  'website, web site, homepage, home page, website url, homepage url, web address': faker('company.website'),
  'image, photo, picture, thumbnail, logo, image url, photo url, picture url, thumbnail url, logo url, img url':
    faker('image.url'),
  'avatar, avatar url': faker('image.avatar'),
  'domain, host, host name': faker('internet.domainName'),
  slug: faker('lorem.slug'),
  'ip, ip address, ip addr, ipv 4, ipv 4 address, ip v 4, remote addr, remote address':
    faker('internet.ipv4'),
  'ipv 6, ipv 6 address, ip v 6': faker('internet.ipv6'),
  'mac, mac address, mac addr': faker('internet.mac'),
  'user agent': faker('internet.userAgent'),
  'http method, request method': labels('GET, POST, PUT, DELETE, PATCH'),
  browser: labels('Chrome, Safari, Edge, Firefox, Opera'),
  'os, operating system, platform': labels('Android, Windows, iOS, macOS, Linux'),
  'device, device type, device category': labels('mobile, desktop, tablet'),
  version: faker('system.semver'),
  'uuid, guid': faker('string.uuid'),
  'hash, checksum, digest, fingerprint, password, token, secret, salt, api key, secret key, access key, private key, public key, license key, licence key':
    hash,
  'md 5, md 5 hash, etag': faker('string.md5'),
  'sha, sha 1, commit, commit hash': faker('git.commitSha'),
  'sha 256, sha 256 hash': faker('string.sha256'),
  'wallet, wallet address, contract address': faker('finance.ethereumAddress'),
  miner: onChain('finance.ethereumAddress', noHint),
  'root, uncle': onChain('finance.ethereumHash', noHint),
  'file, attachment': faker('system.fileName'),
  'path, file path': faker('system.filePath'),
  'directory, folder': faker('system.directoryPath'),
  'file extension, file ext, file type': faker('system.commonFileExt'),
  'mime, mime type, content type, media type': faker('system.commonMimeType'),
};

export const WRITING: HintRules = {
  'subject, headline, heading, caption, subtitle': faker('lorem.title'),
  'sentence, summary, message, msg, reason, remark, excerpt, quote, question, instruction': prose(1),
  'description, desc, descr, comment, note, text, review, feedback, detail, answer': prose(2),
  'body, content, paragraph, abstract, overview, synopsis': prose(6),
  'tag, keyword, label, word': faker('lorem.word'),
  topic: onChain('finance.ethereumHash', faker('lorem.word')),
};
