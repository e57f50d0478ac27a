package portfolio

import (
	"reflect"
	"strings"
	"testing"

	"github.com/tstar/tstar/internal/model/worktime"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

func TestReadPatternNamesEachFaultyField(t *testing.T) {
	var fields []string
	ReadPattern(&pb.WorkCalendar{
		HoursPerDay: new(25.0),
		Week:        []*pb.WorkDays{{Days: []pb.WorkDays_Day{pb.WorkDays_MON, pb.WorkDays_MON}, Shifts: []string{"22:00-06:00"}}},
		Exceptions:  []*pb.CalendarException{{Date: "soon"}, {Date: "2027-02-02", LastDate: "2027-02-01"}},
	}, func(field string, _ error) { fields = append(fields, field) })
	if got, want := strings.Join(fields, " "), "hours_per_day week[0].shifts week[0].days exceptions[0].date exceptions[1].last_date"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestACalendarIsReadAsItWasWritten(t *testing.T) {
	pattern := worktime.Office()
	pattern.DayLength, pattern.Week[5] = 27000, worktime.Shifts{{From: 0, To: worktime.Day}}
	pattern.Exceptions = []worktime.Exception{
		{First: 20000, Last: 20003, Name: "Shutdown"},
		{First: 20010, Last: 20010, Shifts: worktime.Shifts{{From: 6 * worktime.Hour, To: 9*worktime.Hour + worktime.Minute}}},
	}
	if got := ReadPattern(CalendarProto(pattern), func(field string, err error) { t.Errorf("%s: %v", field, err) }); !reflect.DeepEqual(got, pattern) {
		t.Errorf("got %v, want %v", got, pattern)
	}
}
