// Requests to the server.

export class Refusal extends Error {
  constructor({ message, fields }) {
    super(message);
    this.fields = fields;
  }
}

async function ask(path, options) {
  let response;
  try {
    response = await fetch(`api/${path}`, options);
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

export const get = (path, query = {}) => ask(`${path}?${new URLSearchParams(query)}`);
export const post = (path, body = {}) => ask(path, { method: "POST", body: JSON.stringify(body) });

export async function upload(files) {
  await post("forget");
  for (const file of files) await ask(`upload?${new URLSearchParams({ name: file.name })}`, { method: "POST", body: file });
}
