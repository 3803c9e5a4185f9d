// Requests to the server.

export class Refusal extends Error {
  constructor({ code, message, fields }) {
    super(message);
    Object.assign(this, { code, fields });
  }
}

// The recording that this tab shows. Every request names it.
export const shown = { id: sessionStorage.recording ?? "" };
export const address = (path, query = {}) => `api/${path}?${new URLSearchParams({ recording: shown.id, ...query })}`;

async function ask(path, query, options) {
  let response;
  try {
    response = await fetch(address(path, query), options);
  } catch {
    throw new Error("dynplot is no longer running. Your edits are kept: run “dynplot open” on the same file again.");
  }
  if (response.status === 204) return null; // a newer request took its place
  const type = response.headers.get("content-type") ?? "";
  if (type.includes("octet-stream")) return response.arrayBuffer();
  if (!type.includes("json")) throw new Error(await response.text());
  const answer = await response.json();
  if (answer.refused) throw new Refusal(answer.refused);
  return answer;
}

export const get = (path, query) => ask(path, query);
export const post = (path, body = {}, query = {}) => ask(path, query, { method: "POST", body: JSON.stringify(body) });

// Each is a file and its place in what was dropped. Returns the name that the server knows the drop by.
export async function upload(files) {
  const drop = crypto.randomUUID();
  for (const [file, name] of files) await ask("upload", { name, drop }, { method: "POST", body: file });
  return drop;
}
