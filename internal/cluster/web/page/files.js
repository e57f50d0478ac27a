// The files in hand, and having the server read them.

const mostInputMiB = 256;

const input = {
  files: [],        // {name, content, overlay}; content is base64
  readOptions: {},  // the user's answers about them
  earlierJob: null, // the id of a job whose portfolio stands in for files that are no longer in hand
  answer: null,     // what the server understood: a CheckFilesResponse
  reading: null,    // aborts the check in progress
};

function encode(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({name: file.name, size: file.size, content: file.size ? reader.result.split(',').pop() : ''});
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Is it a folder, or open in another program?`));
    reader.readAsDataURL(file);
  });
}

// take replaces the files in hand, or adds to them. The question's settings stay as they are.
async function take(chosen, adding) {
  if (!chosen.length) return;
  const kept = adding ? input.files : [];
  location.hash = 'setup';
  if ([...kept, ...chosen].reduce((sum, file) => sum + (file.size ?? 0), 0) > mostInputMiB * 2 ** 20) {
    throw new Error(`${chosen[0].name}: the input is past the limit of ${mostInputMiB} MiB.`);
  }
  const added = await Promise.all(chosen.map(encode));
  // Beside a schedule, a spreadsheet most often holds its estimates. The list lets the user say otherwise.
  const isSchedule = file => /\.(xer|xml)$/i.test(file.name);
  for (const file of added) file.overlay = !isSchedule(file) && (kept.length > 0 || added.some(isSchedule));
  const sameNames = String(added.map(file => file.name)) === String(input.files.map(file => file.name));
  if (!adding && !sameNames) input.readOptions = {};
  if (!adding) carried = {};
  Object.assign(input, {files: [...kept, ...added], earlierJob: null});
  await read();
}

// read has the server check the files, and shows what it understood.
async function read() {
  input.reading?.abort();
  const {signal} = input.reading = new AbortController();
  drawFiles();
  fill($('refusal'));
  let answer = null;
  if (input.files.length && !input.earlierJob) {
    say('reading-status', 'Reading…');
    $('understood').ariaBusy = true;
    answer = await call('v1/files:check', {body: filesToSend(), signal}).catch(error => ({faults: faultsOf(error)}));
    if (signal.aborted) return;
  }
  input.answer = answer;
  $('understood').ariaBusy = false;
  say('reading-status', '');
  drawUnderstood();
  suggestSettings();
}

const filesToSend = () => ({files: input.files.map(({name, content, overlay}) => ({name, content, overlay})), read_options: input.readOptions});

function drawFiles() {
  const {files, earlierJob} = input;
  $('welcome').hidden = $('drop').hidden = files.length > 0;
  $('file-actions').hidden = files.length === 0;
  $('add').hidden = Boolean(earlierJob);
  fill($('files'), files.map((file, k) => element('li', {},
    element('span', {}, element('strong', {}, file.name), ' ', element('small', {}, earlierJob ? 'as read for the earlier run' : file.size > 0 && `${figure(Math.ceil(file.size / 1024))} KB`)),
    !earlierJob && (files.length > 1 || file.overlay) && element('select', {id: `role-${k}`, 'aria-label': `What ${file.name} is`, onchange: event => {
      file.overlay = event.target.value === 'overlay';
      read();
    }}, option('project', 'A schedule', !file.overlay), option('overlay', 'Estimates or risks for it', file.overlay)),
    !earlierJob && button('button.plain', 'Remove', () => {
      input.files = files.filter(other => other !== file);
      if (!input.files.length) input.readOptions = {};
      read();
      $('files-title').focus();
    }, {'aria-label': `Remove ${file.name}`}))));
  drawQuestion();
}

// settle merges the options of a choice into the user's answers, as protobuf merges messages.
function settle(options = {}) {
  for (const [field, value] of Object.entries(options)) {
    const before = input.readOptions[field];
    input.readOptions[field] = Array.isArray(value) ? [...before ?? [], ...value] : typeof value === 'object' ? {...before, ...value} : value;
  }
  $('files-title').focus({preventScroll: true});
  read();
}

// assignColumn gives a column a field, or "ignore", and takes from it any that the user gave it before.
function assignColumn(sheet, letter, field) {
  const columns = input.readOptions.columns ??= {}, mark = sheet ? `@${sheet}:${letter}` : `@${letter}`;
  for (const [other, marks] of Object.entries(columns)) {
    const rest = marks.split(/ (?=@)/).filter(each => each !== mark).join(' ');
    if (rest) columns[other] = rest;
    else if (marks) delete columns[other];
  }
  columns[field] = field === 'ignore' && columns.ignore ? `${columns.ignore} ${mark}` : mark;
  read();
}

function listenForFiles() {
  $('drop').onclick = $('replace').onclick = () => $('pick').click();
  $('add').onclick = () => $('pick-more').click();
  for (const picker of [$('pick'), $('pick-more')]) {
    picker.onchange = async () => {
      const chosen = [...picker.files];
      picker.value = ''; // so that the same file, once mended, can be chosen again
      await take(chosen, picker.id === 'pick-more');
      $('files-title').focus();
    };
  }
  const showTarget = shown => document.body.classList.toggle('dragging', shown);
  addEventListener('dragover', event => {
    if (!event.dataTransfer.types.includes('Files')) return;
    event.preventDefault();
    showTarget(true);
  });
  addEventListener('dragleave', event => event.relatedTarget || showTarget(false));
  addEventListener('drop', event => {
    showTarget(false);
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take([...event.dataTransfer.files], false);
  });
}
