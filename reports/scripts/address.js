// The address after "#": the record of a batch that is open, then "?" and the state of its view or of the index.

export function readAddress() {
  const [place, query] = location.hash.slice(1).split("?");
  return { place, values: new URLSearchParams(query) };
}

export function writeAddress(place, values) {
  const query = Object.entries(values)
    .filter(([, value]) => value !== null && value !== "")
    .map(([name, value]) => `${name}=${encodeURIComponent(value).replaceAll("%2C", ",")}`)
    .join("&");
  try {
    history.replaceState(null, "", `#${place}${query && "?"}${query}`);
  } catch {
    // A page in a frame with no address of its own, as in a notebook, has nowhere to keep it.
  }
}
