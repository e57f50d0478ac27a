// The command that does what the page does. Each field of the options is the flag of the same name.

// quote writes a word so that it serves in a Unix shell and, unless it is a strange one, on Windows too.
function quote(word) {
  if (/^[\p{L}\p{N}_.,:=/+-]+$/u.test(word)) return word;
  return /["$`\\!]/.test(word) ? `'${word.replaceAll("'", "'\\''")}'` : `"${word}"`;
}

function flagsOf(options = {}) {
  return Object.entries(options).flatMap(([field, value]) => {
    const flag = '--' + field.replace(/_date$/, '').replaceAll('_', '-');
    if (typeof value === 'boolean') return value ? [flag] : [];
    if (field === 'profile') return ['--uncertainty PROFILE.yaml'];
    if (field === 'spread' || field === 'crews') return [`${flag} ${value.low ?? 0},${value.high ?? 0}`];
    const values = Array.isArray(value) ? value : typeof value === 'object' ? Object.entries(value).map(pair => pair.join('=')) : [value];
    return values.map(each => `${flag} ${quote(String(each))}`);
  });
}

function commandBox({files, task, options, read_options}) {
  const path = file => quote(file.name.startsWith('-') ? './' + file.name : file.name);
  const words = [
    `tstar ${task.toLowerCase()}`,
    ...files.filter(file => !file.overlay).map(path),
    ...files.filter(file => file.overlay).map(file => `--with ${path(file)}`),
    ...flagsOf(read_options), ...flagsOf(options), '-o report.html',
  ];
  const code = element('code', {}, words.map((word, k) => [k > 0 && ' ', element('span', {}, word)]));
  const copy = button('button.plain', 'Copy', async () => {
    getSelection().selectAllChildren(code);
    // Browsers keep the clipboard from pages that have neither TLS nor a loopback address.
    copy.textContent = await navigator.clipboard?.writeText(words.join(' ')).then(() => 'Copied', () => null) ?? 'Press Ctrl+C';
  });
  return element('div.command', {}, code, copy);
}
