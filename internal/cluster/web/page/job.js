// One job: its progress, then its report.

const pollMilliseconds = 300;
const isOpen = job => job.state === 'QUEUED' || job.state === 'RUNNING';

// runOf returns what the page noted of a job, or null for one from another client.
function runOf(job) {
  try {
    const run = JSON.parse(job.labels.page);
    describeRun(job, run); // any client may write any label
    commandBox(run);
    return run;
  } catch {
    return null;
  }
}

// runFromResult makes up for the missing note, from the question that the job answered.
async function runFromResult(job) {
  const {question = {}, makespan} = job.state === 'SUCCEEDED' ? (await call(`${jobPath(job.id)}/result`)).result : {};
  // These belong to one task, or are defaults that were filled in.
  const {replications, explain, brief, objective, points, hindsight, ...options} = question.options ?? {};
  if (options.uncertainty === 'typical') delete options.profile;
  return {
    files: [{name: job.name ?? 'portfolio'}], task: job.task, options, dated: Boolean(question.deadline_date ?? makespan?.mean_date),
    deadline: question.deadline_date?.slice(0, 10) ?? question.deadline, confidence: question.confidence ?? defaultConfidence,
  };
}

const runAgain = async job => restore(job, runOf(job) ?? await runFromResult(job));
const titleOf = (job, run) => run?.files.map(file => file.name).join(' + ') || job.name || 'A portfolio with no name';

function describeRun(job, run) {
  const {uncertainty, spread, unlimited} = run?.options ?? {};
  return [
    taskName(job.task),
    run?.deadline && `${/^\d{4}-/.test(run.deadline) ? 'by ' + day(run.deadline) : 'within ' + figure(Number(run.deadline))} at ${toPercent(run.confidence)}%`,
    uncertainty && `${uncertainty} uncertainty`,
    spread && `durations ${toPercent(spread.low ?? 0)} to ${toPercent(spread.high)}%`,
    unlimited && 'no resource limits',
  ].filter(Boolean).join(' · ');
}

async function showJob(signal, id) {
  Object.assign($('tab-job'), {hidden: false, hash: `job/${id}`});
  for (const part of ['outcome', 'job-actions', 'job-settings']) fill($(part));
  say('job-title', 'Run');
  $('progress').hidden = $('job-command').hidden = true;
  let {job} = await call(jobPath(id), {signal});
  const run = runOf(job);
  say('job-title', titleOf(job, run));
  say('job-settings', describeRun(job, run));
  $('job-command').hidden = !run;
  fill($('job-command').lastElementChild, run && commandBox(run));
  $('cancel').onclick = () => call(`${jobPath(id)}:cancel`, {body: {}});
  $('keep-best').onclick = () => call(`${jobPath(id)}:cancel`, {body: {keep_best: true}});

  const phases = new Set(); // the bar begins again in each, so those that are over stay on show
  while (isOpen(job)) {
    drawProgress(job, phases);
    await pause(pollMilliseconds);
    try {
      ({job} = await call(jobPath(id), {signal}));
      complain('');
    } catch (error) {
      if (error.httpStatus !== 503) throw error;
      complain(error.message); // the job outlives an outage, so keep asking
    }
  }
  const report = job.state === 'SUCCEEDED' && await (await send(`${jobPath(id)}/report.html`, {signal})).blob();
  document.title = `${titleOf(job, run)} – tstar`;
  if ($('progress').contains(document.activeElement)) $('job-title').focus();
  $('progress').hidden = true;
  drawOutcome(job, run, report, signal);
}

function drawProgress(job, phases) {
  const {phase, fraction, best_cost} = job.progress ?? {};
  if (phase) phases.add(phase);
  fill($('phases-done'), [...phases].filter(other => other !== phase).map(done => element('li.good', {}, sentence(done))));
  $('progress').hidden = false;
  say('phase', job.waiting ? `waiting: ${job.waiting}` : phase ?? 'starting');
  document.title = `${sentence($('phase').textContent)} – tstar`;
  $('fraction').value = fraction ?? 0;
  $('keep-best').hidden = $('best-tile').hidden = job.task === 'SIMULATE'; // it has no search
  $('keep-best').disabled = Boolean(job.interrupted) || !job.start_time;
  say('best', best_cost === undefined ? 'None yet' : figure(best_cost));
  const seconds = Math.max(0, Math.round((Date.now() - Date.parse(job.create_time)) / 1000));
  say('elapsed', seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`);
}

function drawOutcome(job, run, report, signal) {
  const stem = (run?.files[0]?.name.replace(/\.\w+$/, '') || job.name || 'tstar') + '-' + taskName(job.task).toLowerCase().replaceAll(' ', '-');
  const download = (selector, text, extension) => button(selector, text, async () => {
    save(await (await send(`${jobPath(job.id)}/report.${extension}`)).blob(), `${stem}.${extension}`);
  }, {id: `download-${extension}`, 'aria-label': `Download: ${text}`});
  fill($('job-actions'),
    button('button', 'Change settings', () => runAgain(job), {id: 'again'}),
    report && [download('button.primary', '↓ Workbook', 'xlsx'), download('button', '↓ MS Project XML', 'xml'), download('button', '↓ Report', 'html'), download('button', '↓ JSON', 'json')]);
  fill($('outcome'), report ? frame(report, 'The report', signal) : element('section.card.narrow', {role: 'status'},
    element('h2', {}, job.state === 'CANCELLED' ? 'This run was cancelled' : 'This run failed'),
    job.error ? faultList('Why', job.error.split('\n').map(cause => ({cause}))) : element('p.quiet', {}, 'It has no result. “Change settings” sets it up again.')));
}
