// Numbers, units and times as they are shown. Requests stay in SI whatever is chosen here.

export const ACCELERATION_UNITS = { "m/s2": 1, gal: 0.01, g: 9.80665 };

export function accelerationUnit() {
  return Object.hasOwn(ACCELERATION_UNITS, localStorage.unit ?? "") ? localStorage.unit : "m/s2";
}

/** The unit to show in place of an SI one, and the factor that leads there. */
export function shownIn(unit) {
  const chosen = unit === "m/s2" ? accelerationUnit() : unit;
  const factor = unit === "m/s2" ? 1 / ACCELERATION_UNITS[chosen] : 1;
  return { unit: chosen && typeset(chosen), factor };
}

export const typeset = (unit) => unit.replace(/(?<=[a-z])[234]/g, (power) => "²³⁴"[power - 2]);
export const caption = (label, unit) => (unit ? `${label} (${unit})` : label);
export const quantity = (value, unit) => {
  const shown = shownIn(unit);
  return [cell(value, shown.factor), value !== null && shown.unit].filter(Boolean).join(" ");
};

export function cell(value, factor = 1) {
  if (value === null || value === undefined) return "–";
  if (Array.isArray(value)) return value.map((each) => cell(each, factor)).join(", ") || "none";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return String(value);
  const scaled = value * factor;
  const size = Math.abs(scaled);
  if (Number.isInteger(scaled) && size < 1e12) return String(scaled);
  if (size < 1e-3 || size >= 1e7) return scaled.toExponential(3);
  return String(Number(scaled.toPrecision(Math.max(4, Math.ceil(Math.log10(size))))));
}

const ABBREVIATIONS = /\b(sa|sv|sd|psa|psv|pga|pgv|pgd|jma|fft|rms|si|cav)\b/g;

export function words(name) {
  const text = name.replaceAll("_", " ").replace(ABBREVIATIONS, (word) => word.toUpperCase());
  return text === "dt" ? "Time step" : text[0].toUpperCase() + text.slice(1);
}

export function duration(seconds) {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 120) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export const bytes = (count) =>
  count < 2 ** 30 ? `${Math.ceil(count / 2 ** 20)} MiB` : `${(count / 2 ** 30).toFixed(1)} GiB`;

/** In the reader's time zone, year first. */
export const time = (iso) => new Date(iso).toLocaleString("sv-SE").slice(0, 16);
