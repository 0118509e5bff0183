// Reads a typed position by the rules of inputs/features/coordinates.py. Change the two together:
// one table of spellings tests both.

class PositionError extends Error {}

function refuse(reason) {
  throw new PositionError(reason);
}

const HEMISPHERE_WORDS = {
  N: "NORTH|NORTE|NORD|北纬|北緯|北",
  S: "SOUTH|SÜD|SUED|SUD|SUR|南纬|南緯|南",
  W: "WEST|OUEST|OESTE|西经|西經|西",
  E: "EAST|ESTE|EST|OST|东经|東經|东|東",
};
const HEMISPHERE_WORD = new RegExp(Object.values(HEMISPHERE_WORDS).join("|"), "g");
const PART = String.raw`(\d+(?:[.,]\d+)?)`;
const PARTS = new RegExp(String.raw`^${PART}(?:(?:\s*[°:]\s*|\s+|-)${PART}(?:(?:\s*[':]\s*|\s+|-)${PART}\s*"?|\s*'?)|\s*°?)$`);
const SPELT = new RegExp(String.raw`${PART}\s*(?:DEG|D|°)\s*(?:${PART}\s*(?:MIN|M)\s*(?:${PART}\s*(?:SEC|S))?)?`, "g");
const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+|\d[.,]\d+E[+-]?\d+|\dE[+-]\d+)$/;
const ONE_ANGLE = /^[+-]?\d+(,\d+|°? +[\d.,]+'?|°\d+'? +[\d.,]+"?)$/;
const SEPARATORS = [/[;/|]/, /,\s+/, /\s+/, /,/, /(?<=")\s*,?/, /(?<=\d)(?=[+-])/];

// [latitude, longitude]. With no letters to say otherwise, the latitude is first.
function parsePosition(typed) {
  const [first, second, isLatitudeFirst] = splitPair(typed);
  const [north, east] = isLatitudeFirst ? [first, second] : [second, first];
  return [parseAngle(north, "latitude"), parseAngle(east, "longitude")];
}

function normalPosition(typed) {
  if (typed.length > 100) refuse("That is too long for a position.");
  let text = typed.replace(/[º˚度]/g, "°").replace(/[′’‘´`分]/g, "'").replace(/[″”“秒]/g, '"');
  text = text.replace(/[−–—‐‑]/g, "-").replaceAll("\u200b", "").normalize("NFKC");
  text = text.toUpperCase().trim().replace(/^[=']+/, "").replaceAll("''", '"');
  if (text.startsWith('"')) text = text.slice(1).replace(/"$/, "");
  if (/[A-ZÜ]{2}|[DM\u4e00-\u9fff]/.test(text)) {
    const letterOf = (word) => Object.keys(HEMISPHERE_WORDS).find((key) => HEMISPHERE_WORDS[key].split("|").includes(word));
    const marked = (_, ...parts) => [..."°'\""].map((mark, place) => (parts[place] ? parts[place] + mark : "")).join("");
    text = text.replace(HEMISPHERE_WORD, letterOf).replace(SPELT, marked);
  }
  return text.trim();
}

function splitPair(typed) {
  const text = normalPosition(typed).replace(/^[()[\] /]+|[()[\] /]+$/g, "");
  const letters = [...text.matchAll(/[NSEWO]/g)];
  if (letters.length === 2) {
    const [first, second] = letters;
    let cut;
    if (first.index === 0) cut = second.index; // N53 14 W2 18
    else if (second.index === text.length - 1) cut = first.index + 1; // 53 14N 2 18W
    else {
      // 002W18 30 53N14 12, as in ITU notices, where a latitude has two digits
      const digits = "NS".includes(second[0]) ? 2 : 3;
      cut = Math.max(text.slice(0, second.index).replace(/\d+$/, "").length, second.index - digits);
    }
    const halves = [text.slice(0, cut), text.slice(cut)].map((half) => half.replace(/^[ ,;/]+|[ ,;/]+$/g, ""));
    return [...halves, "NS".includes(first[0])];
  }
  if (ONE_ANGLE.test(text)) refuse("That could be one angle or two.");
  for (const separator of SEPARATORS) {
    const halves = text.replace(/"$/, "").split(separator);
    if (halves.length === 2) return [halves[0].trim(), halves[1].trim(), true];
  }
  return refuse("That is not a latitude and a longitude.");
}

function parseAngle(text, axis) {
  const degrees = DECIMAL.test(text) ? Number(text.replace(",", ".")) : parseSpelt(normalPosition(text), axis);
  const limit = axis === "latitude" ? 90 : 180;
  if (!(Math.abs(degrees) <= limit)) refuse(`The ${axis} is not from −${limit} to ${limit}.`);
  return degrees;
}

function parseSpelt(spelt, axis) {
  const hasMinus = spelt.startsWith("-");
  let text = spelt.replace(/^[+-]/, "").replaceAll(",", ".").trim();
  text = text.replace(/([°'"])(\.\d+)/g, "$2$1"); // Surveyors write 12".5
  const found = text.match(/[NSEWO]/);
  if (found) {
    const [before, after] = [text.slice(0, found.index).trim(), text.slice(found.index + 1).trim()];
    // Between numbers, the letter stands for the degree sign, as in 002W1830.
    text = before && after ? `${before.replace(/°+$/, "")}°${after.replace(/^(\d\d)(\d\d(\.\d+)?)$/, "$1 $2")}` : before || after;
  }
  const parts = text.replace(/^(\d+)\.(\d\d)\.(\d\d)/, "$1 $2 $3").match(PARTS) ?? refuse(`The ${axis} cannot be read.`);
  const letter = found?.[0];
  if (letter === "O") refuse("An O is east in German and west in French and Spanish. Write E or W.");
  if (letter && !(axis === "latitude" ? "NS" : "EW").includes(letter)) refuse(`The ${axis} has the letter ${letter}.`);
  if (letter && hasMinus) refuse(`The ${axis} has both a minus sign and a hemisphere.`);
  let numbers = parts.slice(1).filter(Boolean);
  if (letter && numbers.length === 1 && !text.includes("°")) numbers = unpackAngle(numbers[0], axis);
  if (numbers.slice(0, -1).some((part) => part.includes("."))) refuse(`The ${axis} has decimals before its last part.`);
  const [degrees, minutes = 0, seconds = 0] = numbers.map(Number);
  // Rounding leaves a last part of 60 in many registers.
  if (minutes > 60 || seconds > 60 || (minutes === 60 && numbers.length === 3)) refuse(`The ${axis} has more than 60 minutes or seconds.`);
  return (hasMinus || letter === "S" || letter === "W" ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}

// Degrees, minutes and perhaps seconds with nothing between them, as in 391348N.
function unpackAngle(number, axis) {
  const [, whole, fraction] = number.match(/^(\d+)(.*)$/);
  if (whole.length <= 3) return [number];
  if (whole.length > (axis === "latitude" ? 4 : 5)) return [whole.slice(0, -4), whole.slice(-4, -2), whole.slice(-2) + fraction];
  if (axis === "longitude" && whole[0] !== "0") refuse("The longitude may or may not have seconds.");
  return [whole.slice(0, -2), whole.slice(-2) + fraction];
}
