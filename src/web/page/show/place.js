// Where the node is, for sunset and sunrise: from the browser, guessed from its time zone, or pasted.

import { fields } from "../form/fields.js";
import { ask } from "../node/request.js";
import { button, notice } from "../ui/parts.js";
import { h, withValue } from "../ui/view.js";

/** @import { Draft } from "../form/draft.js" */
/** @import { Tone } from "../ui/parts.js" */

const LOCATE_TIMEOUT_MS = 15000;
/** Degrees, then perhaps minutes and seconds, then perhaps a side of the world. */
const ANGLE = String.raw`([+-]?\d+(?:\.\d+)?)\s*(?:°\s*(?:([\d.]+)\s*['′’]\s*(?:([\d.]+)\s*["″”])?)?)?\s*([NSEW])?`;

/** Reads "40.71, -74.01", "40°42′N 74°0′W" or a map's link. @param {string} text */
function coordinatesIn(text) {
  const plain = (/[@=](-?\d+\.\d+,\s*-?\d+\.\d+)/.exec(text)?.[1] ?? text).replaceAll("−", "-").trim();
  // "48,85" is one number with a decimal comma.
  if (/^-?\d+,\d*$/.test(plain)) return null;
  const found = new RegExp(String.raw`^\(?${ANGLE}[\s,;]+${ANGLE}\)?$`, "i").exec(plain.replace(/^(-?\d+),(\d+),?;?\s+(-?\d+),(\d+)$/, "$1.$2 $3.$4"));
  return found && [found.slice(1, 5), found.slice(5)].map(([degrees, minutes, seconds, side]) =>
    angle(degrees.startsWith("-") || /[SW]/i.test(side ?? ""), degrees, minutes, seconds));
}

/** @param {boolean} isNegative @param {string} degrees @param {string} minutes @param {string} seconds */
function angle(isNegative, degrees, minutes = "0", seconds = "0") {
  return (isNegative ? -1 : 1) * (Math.abs(Number(degrees)) + Number(minutes) / 60 + Number(seconds) / 3600);
}

/** The main city of this browser's time zone, from the node's own table of zones. */
async function cityOfZone() {
  const spelt = (/** @type {string | undefined} */ timeZone) => {
    try {
      return Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
    } catch {
      return null;
    }
  };
  const own = spelt(undefined);
  const table = await (await ask("page/zone.tab")).text();
  const rows = [...table.matchAll(/^\w\w\t([+-])(\d\d)(\d\d)\d*([+-])(\d{3})(\d\d)\d*\t(\S+)/gm)];
  // A browser may know a zone by an older name.
  const row = rows.find((row) => row[7] === own) ?? rows.find((row) => spelt(row[7]) === own);
  return row && {
    city: row[7].replace(/.*\//, "").replaceAll("_", " "),
    place: [angle(row[1] === "-", row[2], row[3]), angle(row[4] === "-", row[5], row[6])],
  };
}

/** Gives the view of the fields. @param {Draft} draft Of `[node]`. */
export function placeFields(draft) {
  /** @type {[Tone, string] | null} */
  let remark = null;
  // A hundredth of a degree moves the sunset by two seconds, and does not give the house away.
  const take = (/** @type {number[]} */ place) => ["latitude", "longitude"].forEach((key, index) => draft.set(key, place[index].toFixed(2)));
  const guess = async () => {
    const found = await cityOfZone().catch(() => null);
    if (found) take(found.place);
    remark = found
      ? ["info", `This is ${found.city}. Far from there, sunset may be an hour off, so paste your own place if you can.`]
      : ["warn", "This device’s time zone does not tell where you are. Type or paste your place."];
  };
  const locate = () => new Promise((resolve, reject) => navigator.geolocation.getCurrentPosition(resolve, reject, { timeout: LOCATE_TIMEOUT_MS })).then(
    ({ coords }) => [take([coords.latitude, coords.longitude]), (remark = null)],
    () => (remark = ["warn", "The browser did not give its location. Guess it, or paste it from a map."]));
  const paste = (/** @type {ClipboardEvent} */ event) => {
    const place = coordinatesIn(event.clipboardData?.getData("text") ?? "");
    if (place) [event.preventDefault(), take(place)];
  };
  const splitPair = withValue((text) => {
    const place = coordinatesIn(text);
    if (place) take(place);
  });
  /** @param {string} key */
  const look = (key) => ({
    half: true,
    control: (/** @type {object} */ props) => h("input", {
      ...props, value: draft.get(key), autocomplete: "off", placeholder: key === "latitude" ? "such as 40.71" : "such as -74.01",
      oninput: withValue((text) => draft.set(key, text)), onpaste: paste, onchange: splitPair,
    }),
  });
  return () => [
    h("div.subheading", h("h3", "Where the node is"), h("p.detail", "Sunset depends on it. Copy your coordinates from any map, and paste them into either box.")),
    fields(draft, draft.keys(), { latitude: look("latitude"), longitude: look("longitude") }),
    h("div.actions",
      // Browsers give a location only to a page that came over HTTPS.
      isSecureContext && button("Use my location", locate, { icon: "place", class: "soft" }),
      button("Guess from my time zone", guess, { icon: "clock", class: "soft" })),
    remark && notice(...remark),
  ];
}
