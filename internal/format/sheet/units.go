//nolint:misspell // units come in many languages
package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/tstar/tstar/internal/format/cells"
	"github.com/tstar/tstar/internal/model/worktime"
)

// A unit of time. The zero unit is none.
type unit struct {
	minutes float64 // in an office's week of five days of eight hours
	elapsed bool    // it runs through nights and weekends
}

var (
	minute = unit{minutes: 1}
	hour   = unit{minutes: 60}
	day    = unit{minutes: 8 * 60}
	week   = unit{minutes: 5 * day.minutes}
	month  = unit{minutes: 4 * week.minutes}
	year   = unit{minutes: 52 * week.minutes}
)

// unitWords lists the words for each unit, its name first, and the days of 24 hours in an elapsed one.
var unitWords = [...]struct {
	unit        unit
	elapsedDays float64
	words       string
}{
	{day, 1, "days|d|day|dy|dys|wd|workday|workdays|t|tag|tage|tagen|arbeitstage|j|jr|jrs|jour|jours|dia|dias|g|gg|giorno|giorni|dag|dagen|dagar|dni|dzien|dny|" +
		"д|дн|день|дня|дней|дни|днях|дні|днів|hari|ngay|gun|nap|zile|天|日|工作日|일|วัน|يوم|أيام|روز"},
	{hour, 1.0 / 24, "hours|h|hr|hrs|hour|std|stunde|stunden|heure|heures|hora|horas|ora|ore|uur|godz|godzina|godziny|godzin|ч|час|часа|часов|часы|jam|saat|小时"},
	{week, 7, "weeks|w|wk|wks|week|wo|woche|wochen|sem|semaine|semaines|semana|semanas|sett|settimana|settimane|weken|tydzien|tygodnie|tygodni|tyg|" +
		"нед|неделя|недели|недель|неделях|minggu|tuan|hafta|周|週|주"},
	{month, 30, "months|mo|mos|mon|mons|mth|mths|month|monat|monate|mois|mes|meses|mese|mesi|miesiace|мес|месяц|месяца|месяцев|bulan|thang|个月"},
	{year, 365, "years|yr|yrs|year|jahr|jahre|ans|annee|annees|ano|anos|anno|anni|год|года|лет|tahun"},
	{minute, 1.0 / (24 * 60), "minutes|mins|minute|minuten|minutos|minuti|minuty|минут|menit|分钟"},
}

var unitsByKey = sync.OnceValue(func() map[string]unit {
	byKey := map[string]unit{}
	for _, u := range unitWords {
		for _, key := range keysOf(u.words) {
			byKey[key] = u.unit
		}
	}
	// MS Project puts an e before elapsed units.
	for _, key := range keysOf("d|day|days|h|hr|hrs|w|wk|wks|mo|mon|mons") {
		byKey["e"+key] = unit{byKey[key].minutes, true}
	}
	for _, key := range keysOf("cd|kalendertage|kalendertagen|日历天") {
		byKey[key] = unit{day.minutes, true}
	}
	return byKey
})

// These words may stand beside a unit, and say how it counts.
var (
	workingWords = wordsList("working|work|business|habiles|laborables|uteis|ouvres|lavorativi|robocze|kerja|рабочих|раб")
	elapsedWords = wordsList("calendar|cal|elapsed|calendario|naturales|corridos|calendaires|solari|kalender|kalendarzowe|календарных|календарные|кал")
)

// unitOf reads a word as wordsOf spells it.
func unitOf(word string) (unit, bool) {
	u, ok := unitsByKey()[word]
	return u, ok
}

// unitIn reads a text that is only a unit, such as "wks" or "calendar days".
func unitIn(text string) (u unit, ok bool) {
	elapsed := false
	for _, word := range wordsOf(text) {
		named, isUnit := unitOf(word)
		switch {
		case word == "min": // in a header it is the minimum
			u = minute
		case isUnit && u.minutes == 0:
			u = named
		case elapsedWords.has(word):
			elapsed = true
		case !workingWords.has(word) && word != "s": // day(s)
			return unit{}, false
		}
	}
	u.elapsed = u.elapsed || elapsed
	return u, u.minutes > 0
}

func (u unit) String() string {
	for _, known := range unitWords {
		if name, _, _ := strings.Cut(known.words, "|"); known.unit.minutes == u.minutes && u.elapsed {
			return "elapsed " + name
		} else if known.unit.minutes == u.minutes {
			return name
		}
	}
	return ""
}

func (r *Reader) assumedUnit() unit {
	u, _ := unitOf(r.Assume["unit"])
	return u
}

// A workWeek gives days and weeks their length.
type workWeek struct{ hours, days float64 }

func weekOf(p worktime.Pattern) workWeek {
	w := workWeek{hours: float64(p.DayLength) / float64(worktime.Hour)}
	for _, shifts := range p.Week {
		if len(shifts) > 0 {
			w.days++
		}
	}
	return w
}

// on returns the unit's length in minutes of work, or of the clock if it is elapsed.
func (u unit) on(w workWeek) float64 {
	switch {
	case u.minutes < day.minutes:
		return u.minutes
	case u.elapsed:
		for _, known := range unitWords {
			if known.unit.minutes == u.minutes {
				return known.elapsedDays * 24 * 60
			}
		}
	case u == day:
		return w.hours * 60
	}
	return u.minutes / week.minutes * w.days * w.hours * 60
}

// week returns that of the row's calendar.
func (r record) week() workWeek {
	r.converted = true
	return weekOf(r.known.pattern(cmp.Or(r.cell("calendar").Text, r.scheduled().GetCalendar())))
}

// inOwnUnit converts a time to the portfolio's unit, or an elapsed one to days of 24 hours.
func (r record) inOwnUnit(x float64, u unit) float64 {
	switch u = cmp.Or(u, r.assumedUnit()); {
	case u.elapsed:
		return x * u.on(workWeek{}) / (24 * 60)
	case u.minutes == 0 || u == r.unit:
		return x
	}
	w := r.week()
	r.notes.Add(fmt.Sprintf("spreadsheet times are converted at %g hours a day, %g days a week and %g days a month", w.hours, w.days, 4*w.days), r.id("id"))
	return x * u.on(w) / r.unit.on(w)
}

var (
	errPercent = errors.New("is a percentage, with no duration beside it to be a share of")
	// isoTime matches P5D and PT8H0M0S, as planning programs write times.
	isoTime = regexp.MustCompile(`^P(?:(-?[\d.]+)W)?(?:(-?[\d.]+)D)?(?:T(?:(-?[\d.]+)H)?(?:(-?[\d.]+)M)?(?:0S)?)?$`)
)

// parseTime reads a length of time, such as 5, 5d, 2 wks or 1d 4h, and returns the unit that it names.
func (r record) parseTime(cell cells.Cell) (float64, unit, error) {
	if len(cell.Text) > 2 && cell.Text[0] == 'P' {
		cell.Text = withoutISO(cell.Text)
	}
	x, rest, err := r.numberIn(cell)
	rest = strings.TrimRight(rest, "?.") // MS Project marks an estimate with ?
	switch {
	case err != nil:
		return 0, unit{}, err
	case rest == "%" || cell.Kind == cells.Percent:
		return 0, unit{}, errPercent
	case rest == "" && cell.Format != nil:
		u, _ := unitIn(cell.Format.Suffix)
		return x, u, nil
	case rest == "":
		return x, unit{}, nil
	case !unicode.IsLetter([]rune(rest)[0]):
		return 0, unit{}, errNotNumber
	}
	word, further := rest, ""
	if at := strings.IndexAny(rest, "0123456789"); at > 0 {
		word, further = rest[:at], rest[at:]
	}
	u, ok := unitIn(word)
	if !ok {
		return 0, unit{}, fmt.Errorf("has the unknown unit %.20q; write mins, h, d, w or mo", rest)
	}
	if further == "" {
		return x, u, nil
	}
	return r.addSmaller(x, u, further)
}

// addSmaller adds the 4h of 1d 4h.
func (r record) addSmaller(x float64, u unit, further string) (float64, unit, error) {
	const longest = len("11 months 3 weeks 4 days 7 hours 59 minutes")
	if len(further) > longest {
		return 0, unit{}, errNotNumber
	}
	if number, rest := cutNumber(further); rest == "m" && u.minutes <= day.minutes {
		further = number + "mins"
	}
	y, smaller, err := r.parseTime(cells.Cell{Text: further})
	if err != nil || smaller.minutes == 0 || smaller.minutes >= u.minutes || smaller.elapsed != u.elapsed || strings.ContainsAny(further, "-/") {
		return 0, unit{}, errNotNumber
	}
	if x < 0 {
		y = -y
	}
	w := r.week()
	return (float64(x*u.on(w)) + float64(y*smaller.on(w))) / smaller.on(w), smaller, nil
}

func withoutISO(text string) string {
	parts := isoTime.FindStringSubmatch(text)
	if parts == nil {
		return text
	}
	var words []string
	for k, suffix := range [...]string{"w", "d", "h", "mins"} {
		if x, _ := strconv.ParseFloat(parts[k+1], 64); x != 0 {
			words = append(words, parts[k+1]+suffix)
		}
	}
	return cmp.Or(strings.Join(words, " "), "0")
}
