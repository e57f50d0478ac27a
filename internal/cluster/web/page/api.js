// Calls to the server. docs/api.md describes the routes.

// A Refusal is an error of the server's, with the faults that it lists.
class Refusal extends Error {
  constructor(httpStatus, {message, details = []}) {
    super(message);
    this.httpStatus = httpStatus;
    this.faults = details.flatMap(d => d.field_violations ?? []).map(v => ({place: v.field, cause: v.description}));
  }
}

const faultsOf = error => error.faults?.length ? error.faults : [{cause: error.message}];
const jobPath = id => `v1/jobs/${encodeURIComponent(id)}`;

// send makes a request, and asks the user for a token for as long as the server wants one.
async function send(path, {method, body, signal} = {}) {
  for (;;) {
    const token = sessionStorage.getItem('token');
    const headers = {...token && {Authorization: `Bearer ${token}`}, ...body && {'Content-Type': 'application/json'}};
    let response;
    try {
      response = await fetch(path, {method: method ?? (body ? 'POST' : 'GET'), headers, body: body && JSON.stringify(body), signal});
    } catch (error) {
      throw signal?.aborted ? error : new Refusal(503, {message: 'tstar does not answer. If you closed its window, start it again.'});
    }
    if (response.ok) return response;
    if (response.status !== 401) {
      throw new Refusal(response.status, await response.json().catch(() => ({message: `The server answered ${response.status}.`})));
    }
    if (token === sessionStorage.getItem('token')) await askForToken(Boolean(token));
  }
}

const call = async (path, request) => (await send(path, request)).json();

function askForToken(wasWrong) {
  const dialog = $('sign-in'), form = dialog.firstElementChild;
  if (!dialog.open) {
    say('sign-in-hint', wasWrong ? 'That token was refused. Try again.' : 'Whoever runs the server can give you one. It is kept only until you close this tab.');
    form.reset();
    dialog.showModal();
  }
  return new Promise(resolve => dialog.addEventListener('close', () => {
    sessionStorage.setItem('token', form.elements.token.value.trim());
    resolve();
  }, {once: true}));
}

function save(blob, name) {
  const link = element('a', {href: URL.createObjectURL(blob), download: name});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// frame shows a report in an origin of its own, where it can reach neither the token nor the server.
function frame(blob, title, signal) {
  const src = URL.createObjectURL(blob);
  signal.addEventListener('abort', () => URL.revokeObjectURL(src));
  return element('iframe', {sandbox: 'allow-scripts allow-modals', title, src});
}

const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));
