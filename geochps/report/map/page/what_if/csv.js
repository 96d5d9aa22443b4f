// The new sites as a table for `--proposed`. As in files/csv_file.py, no text runs as a formula.

import { ownPrice } from "./choices.js";

/** @param {string | number | null} value */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const safe = value.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@])|^(?=[\t\r])/g, "$&'");
  return /[",;\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** @param {Plan["columns"]} columns */
export function columnsRead(columns) {
  return /** @type {(keyof NewTerms)[]} */ (Object.keys(columns)).filter((key) => columns[key]);
}

// `columns` names the columns from which the run read capacities and prices, if it did.
// `evaluate` refuses a blank there, so a site with no limit gets one that all of the `load` cannot reach.
/** @param {TrialSite[]} sites @param {Plan} plan @param {number} load */
export function sitesCsv(sites, { columns, sizes }, load) {
  const own = columnsRead(columns);
  const ample = 10 ** Math.ceil(Math.log10(2 * load + 1));
  const rows = sites.map((site) => {
    const { lat, lng } = L.latLng(site.at).wrap();
    return [
      site.label,
      site.title,
      Number(lng.toFixed(7)),
      Number(lat.toFixed(7)),
      ...own.map((key) => (key === "capacity" ? (site[key] ?? ample) : ownPrice(site, key, sizes))),
      ...(sizes.length ? [site.size] : []),
    ];
  });
  const header = [
    "id",
    "name",
    "lon",
    "lat",
    ...own.map((key) => columns[key]),
    ...(sizes.length ? ["size"] : []),
  ];
  const text = [header, ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");
  // Without a byte order mark, Excel reads accents in the local code page.
  return /[^\0-\x7f]/.test(text) ? `\ufeff${text}` : text;
}

/** @param {string} name @param {string} text */
export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
