// What the browser keeps between visits. It may be full, or switched off.

/** @param {string} key */
export function recall(key) {
  try {
    return localStorage.getItem(`pixelbridge.${key}`);
  } catch {
    return null;
  }
}

/** @param {string} key @param {string | null} value */
export function remember(key, value) {
  try {
    localStorage.removeItem(`pixelbridge.${key}`);
    if (value !== null) localStorage.setItem(`pixelbridge.${key}`, value);
  } catch {
    // Then it lasts as long as the page does, and leaving with an edit still asks first.
  }
}
