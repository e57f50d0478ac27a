// The list of earlier jobs, and the comparison of two.

const rowsAtOnce = 20, refreshMilliseconds = 2000;
const verdicts = new Map(); // a finished job's id to the headline of its result
const ticked = new Set();
let rowsShown = rowsAtOnce;

async function listJobs(signal) {
  const jobs = [];
  let token = '';
  do {
    const page = await call(`v1/jobs?page_token=${encodeURIComponent(token)}`, {signal});
    jobs.push(...page.jobs ?? []);
    token = page.next_page_token;
  } while (token);
  return jobs.reverse();
}

async function showRuns(signal) {
  for (;;) {
    const jobs = await listJobs(signal);
    for (const id of ticked) if (!jobs.some(job => job.id === id)) ticked.delete(id);
    drawRuns(jobs);
    for (const job of jobs.slice(0, rowsShown).filter(job => job.state === 'SUCCEEDED' && !verdicts.has(job.id))) {
      const {status, cost, probability, makespan} = (await call(`${jobPath(job.id)}/result`, {signal})).result;
      verdicts.set(job.id, {status, cost, probability, p80: makespan?.p80_date ? day(makespan.p80_date) : makespan && figure(makespan.p80)});
      drawRuns(jobs);
    }
    if (!jobs.some(isOpen)) return;
    await pause(refreshMilliseconds);
  }
}

function drawRuns(jobs) {
  $('compare-two').parentElement.hidden = jobs.length < 2;
  drawTicks();
  const heading = text => element(['Chance', '80% by', 'Cost'].includes(text) ? 'th.figure' : 'th', {}, text);
  fill($('run-list'), jobs.length === 0 ? element('p.quiet', {}, 'There are none yet. ', element('a', {href: '#setup'}, 'Set one up'), '.') : [
    element('table.runs', {},
      element('thead', {}, element('tr', {}, ['', 'Run', 'Outcome', 'Chance', '80% by', 'Cost', ''].map(heading))),
      element('tbody', {}, jobs.slice(0, rowsShown).map(runRow))),
    jobs.length > rowsShown && button('button.plain', `Show older runs (${figure(jobs.length - rowsShown)})`, () => {
      rowsShown += rowsAtOnce;
      route();
    }),
  ]);
}

function badge(job) {
  const [kind, text] = {
    MET: ['.met', '✓ Met'], NOT_MET: ['.missed', '✕ Not met'], MET_WITH_HINDSIGHT: ['.missed', 'Only with hindsight'], NO_DEADLINE: ['', 'No deadline'],
    QUEUED: ['', 'Waiting'], RUNNING: ['', 'Running'], SUCCEEDED: ['', 'Done'], FAILED: ['.missed', 'Failed'], CANCELLED: ['', 'Cancelled'],
  }[verdicts.get(job.id)?.status ?? job.state];
  return element('span.badge' + kind, {}, text);
}

function runRow(job) {
  const run = runOf(job), title = titleOf(job, run), {cost, probability, p80} = verdicts.get(job.id) ?? {};
  const when = new Date(job.create_time).toLocaleString('en-GB', {day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit'});
  const cell = (label, text) => element('td.figure', {'data-label': label}, text);
  return element('tr', {},
    element('td', {}, job.state === 'SUCCEEDED' && element('input', {
      type: 'checkbox', id: `tick-${job.id}`, checked: ticked.has(job.id), 'aria-label': `Compare ${title} of ${when}`,
      onchange: event => drawTicks(event.target.checked ? ticked.add(job.id) : ticked.delete(job.id)),
    })),
    element('td', {}, element('a', {id: `open-${job.id}`, href: `#job/${job.id}`}, title), element('small', {}, `${when} · ${describeRun(job, run)}`)),
    element('td', {}, badge(job)),
    // Rounded down, so that a chance never seems to reach a confidence that it misses.
    cell('Chance', probability && `${(Math.floor(toPercent(probability.estimate ?? 0) * 10) / 10).toFixed(1)}%`),
    cell('80% by', p80),
    cell('Cost', cost > 0 && figure(cost)),
    element('td', {},
      button('button.plain.again', 'Run again…', () => runAgain(job), {id: `again-${job.id}`}),
      button('button.plain.delete', 'Delete', async () => {
        if (!confirm(`Delete this run of ${title}, with its result?`)) return;
        await call(jobPath(job.id), {method: 'DELETE'});
        $('tab-job').hidden ||= $('tab-job').hash === `#job/${job.id}`;
        route();
      }, {id: `delete-${job.id}`})));
}

function drawTicks() {
  $('compare-two').disabled = ticked.size !== 2;
  say('compare-hint', ticked.size === 2 ? '' : 'Tick two runs to');
  $('compare-two').onclick = () => { location.hash = `compare/${[...ticked].sort().join('/')}`; }; // ids sort by time
}

async function showComparison(signal, older, newer) {
  fill($('compare-actions'));
  fill($('comparison'));
  let page;
  try {
    page = await (await send(`${jobPath(newer)}/since/${encodeURIComponent(older)}/comparison.html`, {signal})).blob();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return fill($('comparison'), element('section.card.narrow', {role: 'alert'},
      faultList('These two cannot be compared', faultsOf(error)), element('p', {}, element('a', {href: '#runs'}, 'Choose two others'))));
  }
  fill($('compare-actions'),
    button('button', 'Swap old and new', () => { location.hash = `compare/${newer}/${older}`; }),
    button('button.primary', '↓ Comparison', () => save(page, 'comparison.html'), {'aria-label': 'Download the comparison'}));
  fill($('comparison'), frame(page, 'The comparison', signal));
}
