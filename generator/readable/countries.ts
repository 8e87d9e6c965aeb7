// Builds the SQL for country names, ISO country codes and currency codes. All come from one list, so they agree within
// a row.

import { compose, composeName, type Recipe, type Recipes } from './compose.js';
import { shuffled } from './dictionary.js';
import { likelyCountry, perLocale, type Locale } from './locale.js';
import { oneOf, type TextPiece } from './pieces.js';

/** ISO 4217 codes. Each is the currency of the country that its first two letters name. */
const OWN_CURRENCIES = `AED AFN ALL AMD AOA ARS AUD AZN BAM BBD BDT BHD BIF BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP
  CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB FJD GBP GEL GHS GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD
  IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR
  MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD
  SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST YER ZAR ZMW ZWG`;
const SHARED_CURRENCIES = {
  EUR: 'AD AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MC ME MT NL PT SI SK SM VA',
  USD: 'EC FM MH PR PW SV TL',
  XOF: 'BF BJ CI GW ML NE SN TG',
  XAF: 'CF CG CM GA GQ TD',
  XCD: 'AG DM GD KN LC VC',
  AUD: 'KI NR TV',
  CHF: 'LI',
};
const CURRENCY_OF = new Map([
  ...OWN_CURRENCIES.split(/\s+/).map((currency) => [currency.slice(0, 2), currency] as const),
  ...Object.entries(SHARED_CURRENCIES).flatMap(([currency, codes]) =>
    codes.split(' ').map((code) => [code, currency] as const),
  ),
]);

type Country = Record<'name' | 'alpha2' | 'alpha3' | 'currency', string>;

const countries = perLocale((locale): Country[] => {
  // Faker's country names are not tied to its codes, so Intl names them. English is the fallback, or else the result
  // would depend on the machine's language.
  const names = new Intl.DisplayNames([locale.name.slice(0, 2), 'en'], { type: 'region' });
  const all = (locale.definitions.location?.country_code ?? []).flatMap(({ alpha2, alpha3 }) => {
    const currency = CURRENCY_OF.get(alpha2);
    return currency === undefined ? [] : [{ name: names.of(alpha2) ?? alpha2, alpha2, alpha3, currency }];
  });
  return shuffled(locale, 'country', all);
});

function anyCountry(locale: Locale, field: keyof Country): TextPiece {
  const entries = countries(locale).map((country) => country[field]);
  return oneOf('country', entries);
}

/** The country that the locale's cities, states and zip codes are in. */
function homeCountry(locale: Locale, field: keyof Country): TextPiece {
  const [language = '', region] = locale.name.split('_');
  const [home] = [region, likelyCountry(language), 'US'].flatMap((code) =>
    countries(locale).filter(({ alpha2 }) => alpha2 === code),
  );
  return home?.[field] ?? '';
}

function nameRecipe(country: typeof anyCountry): Recipe {
  return (locale, longest) => {
    const codes = [[country(locale, 'alpha3')], [country(locale, 'alpha2')]];
    if (longest <= 3) return compose(longest, ...codes);
    // The home country has no shorter name to fall back on, so a narrow column gets its code.
    return composeName(longest, [country(locale, 'name')], ...(country === homeCountry ? codes : []));
  };
}

function codeRecipe(country: typeof anyCountry, field: keyof Country): Recipe {
  return (locale, longest) => compose(longest, [country(locale, field)]);
}

export const COUNTRIES: Recipes = {
  'location.country': nameRecipe(anyCountry),
  'location.countryCode': codeRecipe(anyCountry, 'alpha2'),
  'location.countryCode3': codeRecipe(anyCountry, 'alpha3'),
  'location.currencyCode': codeRecipe(anyCountry, 'currency'),
  'location.homeCountry': nameRecipe(homeCountry),
  'location.homeCountryCode': codeRecipe(homeCountry, 'alpha2'),
  'location.homeCountryCode3': codeRecipe(homeCountry, 'alpha3'),
  'location.homeCurrencyCode': codeRecipe(homeCountry, 'currency'),
};
