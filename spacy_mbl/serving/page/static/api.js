// Requests to the server, and the token that lets its owner teach.

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

// The token comes after the # of the address, which a browser sends to no server.
export function keepToken(text) {
  localStorage.setItem("token", text.trim().split("#token=").at(-1));
}

function takeTokenFromAddress() {
  if (location.hash.startsWith("#token=")) {
    keepToken(location.hash);
    history.replaceState(null, "", location.pathname);
  }
}
takeTokenFromAddress();
addEventListener("hashchange", takeTokenFromAddress);

export async function post(route, body) {
  const token = encodeURIComponent(localStorage.getItem("token") ?? "");
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${token}` };
  let response;
  try {
    response = await fetch(`page/${route}`, {
      method: "POST",
      headers,
      body: JSON.stringify(body),
    });
  } catch {
    throw new Refusal(0, "The server does not answer. Your edits are still here.");
  }
  if (!response.ok) throw new Refusal(response.status, (await response.text()).trim());
  return response.json();
}
