// What the server understood of the files: its doubts, the faults, the figures and each column's role.

const doubtsOf = answer => answer?.readings?.flatMap(reading => reading.doubts ?? []) ?? [];

function drawUnderstood() {
  const {check, faults = [], readings = []} = input.answer ?? {};
  const doubts = doubtsOf(input.answer), answers = flagsOf(input.readOptions);
  // A doubt is a fault too, and is better shown with its choices.
  const others = faults.filter(fault => !doubts.some(doubt => fault.cause.includes(doubt.question)));
  fill($('understood'),
    doubts.map(doubtBox),
    others.length > 0 && faultList(`${count(others.length, 'fault')} to mend, then drop the file again`, others),
    check && describeCheck(check),
    readings.map((reading, k) => describeReading(reading, k)),
    input.answer && answers.length > 0 && element('p.hint', {}, `Your answers: ${answers.join(' ')} `, button('button.plain', 'Forget them', () => {
      input.readOptions = {};
      $('files-title').focus();
      read();
    })));
  for (const list of $('understood').querySelectorAll('.notice')) list.role = 'alert';
}

function doubtBox(doubt, k) {
  const list = element('select', {id: `doubt-${k}`, required: true}, option('', 'Choose…'), doubt.choices.map((choice, n) => option(n, `${sentence(choice.label)} (${choice.flag})`)));
  return element('form.notice.doubt', {onsubmit: event => {
    event.preventDefault();
    settle(doubt.choices[list.value].options);
  }}, element('h3', {}, 'A question about this file'),
  element('label', {htmlFor: list.id}, element('span.place', {}, doubt.place), sentence(doubt.question)),
  element('p.actions', {}, list, element('button.primary', {}, 'Read it so')));
}

function describeCheck(check) {
  // The form deals with a lack of uncertainty, and that warning speaks of flags.
  const warnings = check.warnings?.filter(text => !text.includes('no uncertainty at all'));
  const remarks = [...check.findings?.map(finding => finding.summary) ?? [], ...warnings ?? []];
  const progress = [check.finished && `${figure(check.finished)} finished`, check.under_way && `${figure(check.under_way)} under way`].filter(Boolean).join(', ');
  const compared = check.dates_compared, differing = check.dates_differing;
  return [
    check.name && element('h3', {}, check.name),
    element('dl.tiles', {id: 'figures'},
      tile('Activities', figure(check.activities), progress || count(check.links, 'link')),
      tile('Resources', figure(check.resources), check.risks ? count(check.risks, 'risk') : check.calendars > 0 && count(check.calendars, 'calendar')),
      check.start_date && tile(check.data_date ? 'Data date' : 'Start', day(check.data_date ?? check.start_date)),
      tile('Critical path ends', check.finish_date ? day(check.finish_date) : figure(check.finish), 'with no resource limits')),
    compared > 0 && !differing && element('p.good', {}, `The computed dates agree with the file's own for all ${count(compared, 'open activity', 'open activities')}.`),
    differing > 0 && folded('differences', `The computed dates differ from the file's own for ${figure(differing)} of ${figure(compared)} open activities`, false,
      element('ul.points', {}, check.differences.slice(0, 10).map(d => element('li', {}, element('strong', {}, `${d.id} ${d.name ?? ''}`), `: ${d.cause}`)))),
    remarks.length > 0 && folded('remarks', `${count(remarks.length, 'thing')} to know about this schedule`, remarks.length <= 5,
      element('ul.points', {}, remarks.map(text => element('li', {}, sentence(text))))),
  ];
}

// folded stays open or shut, as the user left it, when the files are read again.
function folded(id, title, open, ...content) {
  return element('details', {id, open: $(id)?.open || open}, element('summary', {}, title), content);
}

function describeReading(reading, k) {
  const omissions = reading.left_out?.map(o => element('li', {}, `${figure(o.count)} ${o.reason}${o.examples ? `: ${o.examples.join(', ')}` : ''}`));
  return [
    reading.tables?.map((table, n) => {
      const title = `How ${[reading.file, table.sheet].filter(Boolean).join(', sheet ')} was read: ${count(table.rows, 'row')} of ${table.kind}`;
      return folded(`table-${k}-${n}`, title, n === 0 || table.columns?.some(column => column.basis === 'CELLS'),
        element('table.columns', {},
          element('thead', {}, element('tr', {}, ['Column', 'First value', 'Read as'].map(text => element('th', {}, text)))),
          element('tbody', {}, table.columns?.map(column => columnRow(column, table, `column-${k}-${n}-${column.letter}`)))));
    }),
    omissions && folded(`omissions-${k}`, `Left out of ${reading.file}`, true, element('ul.points', {}, omissions)),
  ];
}

function columnRow(column, table, id) {
  const role = column.role ?? 'ignore', guessed = column.basis === 'CELLS';
  const fields = [...new Set(['ignore', role, ...table.fields ?? []])];
  const words = field => ({ignore: 'Left out', tag: 'A label'})[field] ?? sentence(field.replaceAll('_', ' '));
  const remark = [column.unit && `in ${column.unit}`, guessed ? `a guess: ${column.reason}` : column.reason].filter(Boolean).join('; ');
  return element('tr', {},
    element('td', {}, element('span.quiet', {}, column.letter), ' ', element('strong', {}, column.header)),
    element('td.quiet', {}, column.example),
    element('td', {},
      element('select', {id, 'aria-label': `Column ${column.letter}, ${column.header ?? ''}, is read as`, onchange: event => assignColumn(table.sheet, column.letter, event.target.value)},
        fields.map(field => option(field, words(field), field === role))),
      remark && element(guessed ? 'small.guess' : 'small', {}, sentence(remark))));
}
