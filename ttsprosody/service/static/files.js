// Reads a text file that the user opens, and saves a download.

const LARGEST = 1 << 20; // bytes; the service takes no more

// Throws an error that says what to do, if the file cannot be the page's text.
export async function readText(file) {
  if (file.size > LARGEST) throw new Error(`${file.name} is over 1 MiB. Open a part of it, or use ttsprosody say.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()] ?? "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (/[\0\ufffd]/.test(text)) throw new Error(`${file.name} is not Unicode text. Save it as UTF-8, or use ttsprosody say.`);
  if (!text.trim()) throw new Error(`${file.name} is empty. Open another file.`);
  return text;
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000); // a browser may begin the download later
}
