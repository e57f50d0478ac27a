// The form that turns the user's settings into a request.

const form = $('question'), fields = form.elements;
const taskNames = {PLAN: 'Plan', SIMULATE: 'Forecast', FRONTIER: 'Price of time'};
const taskName = task => taskNames[task] ?? sentence(task.toLowerCase());
const plainFields = ['overhead', 'penalty', 'budget', 'effort', 'seed', 'replications']; // each is the option of its name
const defaultConfidence = 0.9, mostLabelBytes = 2048;

const touched = new Set(); // the fields that the user has set, which no file's own values replace
let carried = {};          // an earlier job's options for which the form has no field
let earlierDeadline = {};  // its deadline as the form shows it, and the options that gave it exactly
let dated = true;          // whether the portfolio has a start date
const filesOfJobs = new Map();

// suggestSettings fills, from the file, the fields that the user has left alone.
function suggestSettings() {
  const {check, deadline, deadline_date, confidence} = input.answer ?? {};
  if (check) {
    dated = Boolean(check.start_date);
    const suggest = (name, value) => touched.has(name) || (fields[name].value = value);
    suggest('deadline_date', deadline_date?.slice(0, 10) ?? '');
    suggest('deadline', deadline ?? '');
    suggest('confidence', toPercent(confidence ?? defaultConfidence));
    suggest('uncertainty', check.uncertain ? 'own' : 'typical');
  }
  if (document.activeElement !== fields.start) fields.start.value = input.readOptions.start ?? '';
  fields.stored_limits.checked = Boolean(input.readOptions.stored_limits);
  drawQuestion();
}

const deadlineField = () => dated ? fields.deadline_date : fields.deadline;

function fileHasDeadline() {
  const {deadline, deadline_date, other_deadlines} = input.answer ?? {};
  return deadline !== undefined || Boolean(deadline_date || other_deadlines);
}

// chosenOptions leaves out what the file or the defaults say already, which keeps the command short.
function chosenOptions() {
  const options = {...carried}, file = input.answer ?? {}, number = name => fields[name].valueAsNumber;
  const date = fields.deadline_date.value, confidence = toShare(number('confidence'));
  if (input.earlierJob && deadlineField().value === earlierDeadline.shown) Object.assign(options, earlierDeadline.options);
  else if (dated && date && date !== file.deadline_date?.slice(0, 10)) options.deadline_date = date;
  else if (!dated && fields.deadline.value && number('deadline') !== file.deadline) options.deadline = number('deadline');
  if (confidence && (input.earlierJob || confidence !== (file.confidence ?? defaultConfidence))) options.confidence = confidence;
  if (fields.uncertainty.value !== 'own') delete options.profile;
  if (fields.uncertainty.value === 'typical') options.uncertainty = 'typical';
  if (fields.uncertainty.value === 'spread') options.spread = {low: toShare(number('low')), high: toShare(number('high'))};
  for (const name of plainFields) {
    if (fields[name].value && fields[name].value !== fields[name].defaultValue) options[name] = fields[name].value;
  }
  if (fields.unlimited.checked) options.unlimited = true;
  return options;
}

// currentRun is all that is needed to describe a job, and to set it up again. It is kept in the job's label "page".
function currentRun() {
  const file = input.answer ?? {};
  return {
    files: input.files.map(({name, overlay}) => ({name, overlay})), read_options: input.readOptions,
    task: fields.task.value, options: chosenOptions(), dated,
    deadline: deadlineField().value || (file.deadline_date?.slice(0, 10) ?? file.deadline), confidence: toShare(fields.confidence.valueAsNumber),
  };
}

function drawQuestion() {
  const {check, deadline, deadline_date, other_deadlines} = input.answer ?? {};
  $('by-date').hidden = !dated;
  $('by-time').hidden = dated;
  $('start-field').hidden = !input.answer || dated && !input.readOptions.start && !input.answer.faults?.some(fault => fault.cause.includes('--start'));
  fields.stored_limits.disabled = !input.answer;
  fields.low.disabled = fields.high.disabled = $('spread-fields').hidden = fields.uncertainty.value !== 'spread';
  deadlineField().setCustomValidity('');
  fields[dated ? 'deadline' : 'deadline_date'].setCustomValidity('');

  let hint = 'The confidence is the chance that you want of meeting it.';
  if (other_deadlines) hint = `The file also has ${count(other_deadlines, 'deadline')} for parts of the work.`;
  else if (fileHasDeadline() && !deadlineField().value) hint = `Left empty, it is the file's own: ${deadline_date ? day(deadline_date) : `time ${figure(deadline)}`}.`;
  else if (check && !fileHasDeadline()) hint = 'The file has no deadline. A plan needs one; a forecast does not.';
  say('deadline-hint', hint);
  say('uncertainty-hint', {
    own: carried.profile ? "With the earlier run's profile." : !check ? '' : check.uncertain ? `${figure(check.uncertain)} of ${count(check.activities, 'activity', 'activities')} have an estimate or a risk.`
      : 'This file has none, so every chance will be 0 or 100%.',
    typical: 'Fitted to how real projects slipped, mostly small ones in construction.',
    spread: 'Each single duration varies on its own. On a large schedule that understates the risk.',
  }[fields.uncertainty.value]);
  fill($('setup-command'), input.files.length > 0 && [element('p.hint', {}, 'The same from a terminal'), commandBox(currentRun())]);
}

// restore sets the form up as it was for an earlier job.
async function restore(job, run) {
  const {deadline, deadline_date, confidence, uncertainty, spread, unlimited, ...rest} = run.options;
  carried = rest;
  for (const name of plainFields) {
    fields[name].value = carried[name] ?? fields[name].defaultValue;
    delete carried[name];
  }
  dated = run.dated;
  const other = $('other-task');
  other.hidden = run.task in taskNames;
  other.querySelector('input').value = other.hidden ? '' : run.task;
  other.querySelector('strong').textContent = taskName(run.task);
  const values = {
    task: run.task, [deadlineField().name]: run.deadline ?? '', confidence: toPercent(run.confidence),
    uncertainty: uncertainty === 'typical' ? uncertainty : spread ? 'spread' : 'own', ...spread && {low: toPercent(spread.low ?? 0), high: toPercent(spread.high)},
  };
  for (const [name, value] of Object.entries(values)) {
    fields[name].value = value;
    touched.add(name);
  }
  earlierDeadline = {shown: deadlineField().value, options: deadline_date ? {deadline_date} : deadline === undefined ? {} : {deadline}};
  fields.unlimited.checked = Boolean(unlimited);
  const files = filesOfJobs.get(job.id);
  Object.assign(input, {files: structuredClone(files ?? run.files), earlierJob: files ? null : job.id, readOptions: structuredClone(run.read_options ?? {})});
  location.hash = 'setup';
  await read();
}

// mayRun leads the user to whatever must be done first.
function mayRun() {
  fill($('refusal'));
  if (!input.files.length) {
    fill($('refusal'), element('p.notice', {}, 'Choose a schedule first.'));
    $('drop').focus();
  } else if (doubtsOf(input.answer).length) {
    $('doubt-0').reportValidity();
    $('doubt-0').focus();
  } else if (fields.task.value === 'PLAN' && input.answer?.check && !deadlineField().value && !fileHasDeadline()) {
    deadlineField().setCustomValidity('A plan needs a deadline. To see when the work is likely to end, choose Forecast.');
    form.reportValidity();
  } else {
    return true;
  }
  return false;
}

async function submit() {
  const run = currentRun(), {earlierJob} = input, files = input.files.map(file => ({...file})), label = JSON.stringify(run);
  // A run that is too long to describe is listed as one from any other client is.
  const labels = new Blob([label]).size <= mostLabelBytes ? {page: label} : {};
  const body = {task: run.task, options: {...run.options, explain: true}, labels}; // as -o report.html asks
  $('run').disabled = true;
  say('run', 'Sending…');
  try {
    const {job} = await (earlierJob ? call(`${jobPath(earlierJob)}:repeat`, {body}) : call('v1/jobs', {body: {...body, ...filesToSend()}}));
    if (!earlierJob) filesOfJobs.set(job.id, files);
    location.hash = `job/${job.id}`;
  } catch (error) {
    const faults = faultsOf(error).map(fault => ({...fault, place: fault.place?.replace(/^options\.([a-z]+).*/, '$1')}));
    fill($('refusal'), faultList('It could not be run', faults));
  } finally {
    $('run').disabled = false;
    say('run', 'Run');
  }
}

function listenToForm() {
  form.oninput = event => {
    touched.add(event.target.name);
    drawQuestion();
  };
  const readWith = (name, value) => {
    if (value) input.readOptions[name] = value;
    else delete input.readOptions[name];
    read();
  };
  // A year that is being typed passes through 0002 and 0020.
  fields.start.onchange = () => fields.start.value.startsWith('0') || readWith('start', fields.start.value);
  fields.stored_limits.onchange = () => readWith('stored_limits', fields.stored_limits.checked);
  form.addEventListener('invalid', event => event.target.closest('details')?.setAttribute('open', ''), true);
  form.onsubmit = event => {
    event.preventDefault();
    if (mayRun()) submit();
  };
}
