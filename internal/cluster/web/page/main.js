// The views, one for each address: #setup, #job/ID, #runs and #compare/OLD/NEW.

const views = {setup: async () => {}, job: showJob, runs: showRuns, compare: showComparison};
let leaving = null; // aborts the view on show

function complain(message) {
  $('trouble').hidden = !message;
  say('trouble', sentence(message));
}

function route() {
  const [asked, ...parameters] = location.hash.slice(1).split('/');
  const name = Object.hasOwn(views, asked) ? asked : 'setup';
  const isFirst = !leaving;
  leaving?.abort();
  leaving = new AbortController();
  if (name !== 'setup') complain(''); // a file that cannot be taken leads there with a complaint
  document.title = 'tstar';
  for (const view of Object.keys(views)) $(view).hidden = view !== name;
  for (const tab of document.querySelectorAll('nav a')) tab.ariaCurrent = tab.id === `tab-${name === 'compare' ? 'runs' : name}` ? 'page' : null;
  if (!isFirst) [...$(name).querySelectorAll('[tabindex="-1"]')].find(heading => heading.offsetParent)?.focus();
  views[name](leaving.signal, ...parameters);
}

// Whatever fails, and is not shown in its own place, is shown at the top.
addEventListener('unhandledrejection', event => {
  if (event.reason?.name !== 'AbortError') complain(event.reason?.message ?? String(event.reason));
  if (event.reason?.name === 'AbortError' || event.reason instanceof Refusal) event.preventDefault();
});
addEventListener('click', () => complain(''), true);
addEventListener('drop', () => complain(''), true);
addEventListener('hashchange', route);
listenForFiles();
listenToForm();
drawFiles();
route();

call('v1/files').then(({files, read_options = {}}) => {
  if (!files || input.files.length) return;
  Object.assign(input, {files, readOptions: read_options});
  return read();
});
